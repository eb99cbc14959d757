"""The one way in which inference fails."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np


class FitError(ArithmeticError):
    """A matrix was not positive definite, or an iteration did not converge."""


@contextmanager
def breakdowns_as_fit_errors() -> Iterator[None]:
    """Let trial steps overflow quietly, and report what `math` or LAPACK refuses as a FitError."""
    try:
        with np.errstate(all="ignore"):
            yield
    except (OverflowError, ZeroDivisionError, ValueError) as error:
        raise FitError(str(error)) from error
