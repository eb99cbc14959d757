"""The interface between the engine and a model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any

from streamwind.arrays import Bools, Floats, Ints
from streamwind.models.guidance import Unguided
from streamwind.models.part import Part
from streamwind.network import Network
from streamwind.predictive.law import Law


class Status(IntEnum):
    OK = 0
    WARMING_UP = 1  # too little data so far
    DEGRADED = 2  # a fit failed, and a simpler one stands in

    @property
    def label(self) -> str:
        return self.name.lower()


@dataclass(frozen=True)
class ModelContext:
    """What every model is built from."""

    network: Network
    horizons: int = 3


@dataclass(frozen=True)
class Refit:
    """How one stage's refit went, for logs and metrics. It never feeds back into a forecast."""

    part: str  # the side, or the station where each has its own fit
    stage: str
    seconds: float
    iterations: int = 0
    fell_back: bool = False
    hyperparameters: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Prediction:
    """A finite law of shape (horizons, stations), and each station's `Status`."""

    law: Law
    status: Ints
    refits: tuple[Refit, ...] = ()
    guided: Bools | None = None
    """Where a weather model's run went into the law; None if nowhere."""
    unguided: Unguided | None = None
    """What guidance corrects, for a model that takes it."""


@dataclass(frozen=True)
class Layout:
    """A model's view of space, for maps. Positions are the network's: km east and north."""

    meshes: Mapping[str, tuple[Floats, Ints]] = field(default_factory=dict)
    """Each side's nodes (nodes, 2) and triangles (triangles, 3)."""
    neighbours: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The stations whose wind predicts each station's."""
    dominant_directions: Mapping[str, tuple[float, ...]] = field(default_factory=dict)
    """Where each station's wind mostly comes from, in degrees."""


class Model(Part[Prediction]):
    """Learns from each closed hour and forecasts the next few, for a whole network."""

    memory: int
    """How many hours of history `step` reads."""

    def independent_parts(self) -> Sequence[Part[Any]]:
        return [self]

    def layout(self) -> Layout:
        return Layout()
