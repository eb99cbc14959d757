"""The `[paper]` table of the configuration. Its defaults are the paper's values."""

from importlib.util import find_spec
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator

Positive = Annotated[float, Field(ge=1e-9, le=1e9)]
Chance = Annotated[float, Field(ge=0.001, le=0.999)]
Hours = Annotated[int, Field(ge=48, le=24 * 731)]


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class PriorSettings(_Table):
    """Each pair is a Gamma's (shape, rate), or the (limit, chance) that sets a PC prior."""

    gamma_shape: tuple[Positive, Positive] = (10.0, 1.0)
    """κ ~ Gamma(shape, rate)."""
    tail_shape: tuple[Annotated[float, Field(ge=0.01, le=0.49)], Chance] = (0.4, 0.01)
    """P(ξ > limit) = chance."""
    correlation: tuple[Annotated[float, Field(ge=0, le=0.999)], Chance] = (0.9, 0.95)
    """P(ρ > limit) = chance, for either model's AR(1)."""
    daily_sd: tuple[Positive, Chance] = (1.0, 0.01)
    """P(sd of the daily cycle > limit × sd of the window's speeds) = chance."""
    field_sd: tuple[Positive, Chance] = (2.0, 0.01)
    """P(σ > limit × sd of the window's speeds) = chance."""
    field_range: tuple[Positive, Chance] = (1.0, 0.5)
    """P(range < limit × median distance between the side's stations) = chance."""
    offsite_precision: tuple[Positive, Positive] = (1.0, 5e-5)
    """The off-site AR(1)'s marginal precision ~ Gamma(shape, rate)."""


class PaperSettings(_Table):
    """How the paper's three stages are fitted, in every model that is built on them."""

    alpha: float = Field(0.8, ge=0.5, le=0.99)
    """The Gamma quantile that is the threshold."""
    beta: float = Field(0.5, ge=0.01, le=0.99)
    """The quantile of the excess that the third stage's predictor models."""
    window_hours: Hours = 120
    """The SPDE model's window."""
    offsite_window_hours: Hours | None = None
    """The off-site model's window; by default `window_hours` times the stations on the side."""
    integration: Literal["mode", "ccd"] = "mode"
    """Plug in the hyperparameters' mode, or integrate over a central composite design."""
    solver: Literal["auto", "banded", "cholmod"] = "auto"
    """Solve the SPDE model at the stations, on mesh × time, or whichever is faster."""
    priors: PriorSettings = PriorSettings()

    @field_validator("solver")
    @classmethod
    def _is_installed(cls, solver: str) -> str:
        if solver == "cholmod" and find_spec("sksparse") is None:
            raise ValueError("needs scikit-sparse, which the `cholmod` extra installs")
        return solver
