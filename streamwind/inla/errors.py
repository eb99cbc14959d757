"""The one way in which inference fails."""


class FitError(ArithmeticError):
    """A matrix was not positive definite, or an iteration did not converge."""
