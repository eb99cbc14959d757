"""What every predictive law offers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields
from itertools import groupby
from typing import Any, Self

import numpy as np

from streamwind.arrays import Floats
from streamwind.predictive.quantile_levels import LEVELS, by_level


@dataclass(frozen=True)
class Law(ABC):
    """An array of distributions on [0, ∞), usually of shape (horizons, stations).

    Every field ends in that shape, and arguments broadcast against it: `ppf` of levels shaped
    (levels, 1, 1) gives (levels, horizons, stations).
    """

    @abstractmethod
    def sf(self, speed: Floats) -> Floats:
        """P(Y > speed), accurate where it is tiny."""

    @abstractmethod
    def ppf(self, level: Floats) -> Floats:
        """The lowest speed whose `cdf` reaches `level`."""

    @abstractmethod
    def mean(self) -> Floats: ...

    def cdf(self, speed: Floats) -> Floats:
        """P(Y ≤ speed)."""
        return 1 - self.sf(speed)

    def quantile_table(self, extra: Floats) -> Floats:
        """The quantiles at `LEVELS` and then at `extra` levels, which lie along a first axis."""
        return self.ppf(np.concatenate([by_level(LEVELS, extra.ndim - 1), extra]))

    def at(self, *index: int | slice) -> Self:
        """The laws at an index into the trailing axes, such as `at(horizon - 1, station)`."""
        return type(self)(*(getattr(self, field.name)[..., *index] for field in fields(self)))

    @property
    @abstractmethod
    def family(self) -> str:
        """The law's name in messages."""

    def parameters(self) -> dict[str, Any]:
        """The family and fields as plain values, from which a reader can rebuild the law."""
        values = {field.name: getattr(self, field.name).tolist() for field in fields(self)}
        return {"family": self.family, **values}


def quantile_tables(laws: Sequence[Law], extra: Floats) -> Floats:
    """`quantile_table` of several (horizons, stations) laws: (levels, laws, horizons, stations)."""
    tables = []
    for family, run in groupby(laws, type):
        rows = [[getattr(law, field.name) for field in fields(family)] for law in run]
        stacked = family(*(np.stack(column, axis=-3) for column in zip(*rows, strict=True)))
        tables.append(stacked.quantile_table(by_level(extra, 3)))
    return np.concatenate(tables, axis=1)
