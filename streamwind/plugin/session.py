"""An engine together with its latest forecast: all that a forecaster has learned."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import cache
from typing import Self

import numpy as np
from threadpoolctl import ThreadpoolController

from streamwind.engine.engine import Engine
from streamwind.engine.settings import EngineSettings
from streamwind.engine.snapshot import decode, encode
from streamwind.models.base import Prediction
from streamwind.network import HourReadings, Network, Station
from streamwind.plugin.arguments import FIRST_HOUR
from streamwind.predictive.mixture import GammaLaw, MixtureLaw
from streamwind.predictive.spliced import SplicedLaw
from streamwind.predictive.tabulated import TabulatedLaw

_LAWS = {law.family: law for law in (GammaLaw, MixtureLaw, SplicedLaw, TabulatedLaw)}
_thread_pools = cache(ThreadpoolController)  # finding them takes longer than an hour's step


class Session:
    def __init__(self, stations: Sequence[Station], model: str, horizons: int) -> None:
        self._model = model
        self._engine = Engine(Network("river", stations), EngineSettings(models=[model]), horizons)
        self.network = self._engine.network
        self.hours_learned = 0
        self._latest: Prediction | None = None

    @property
    def hour(self) -> int | None:
        return self._engine.hour

    @property
    def latest(self) -> Prediction:
        """Before any hour has been learned, it is what a twin forecasts after an empty one."""
        if self._latest is None:
            twin = self.with_stations(self.network.stations)
            twin.learn(HourReadings(FIRST_HOUR, *np.full((3, len(self.network)), np.nan)))
            return twin.latest
        return self._latest

    def learn(self, readings: HourReadings) -> None:
        with _thread_pools().limit(limits=1):
            forecast = self._engine.step(readings).forecasts[self._model]
        self._latest = Prediction(forecast.law, forecast.status)
        self.hours_learned += 1

    def with_stations(self, stations: Sequence[Station]) -> "Session":
        """A session for a changed network, which keeps what was learned of those that remain."""
        changed = Session(stations, self._model, self._engine.horizons)
        if self.hours_learned:
            changed._engine.restore_state(self._engine.export_state())
            changed.hours_learned = self.hours_learned
        return changed

    def to_bytes(self) -> bytes:
        state = {
            "stations": [asdict(station) for station in self.network.stations],
            "model": self._model,
            "horizons": self._engine.horizons,
            "hours_learned": self.hours_learned,
        }
        if self._latest is not None:
            law, status = self._latest.law, self._latest.status
            state["latest"] = {"family": law.family, "law": asdict(law), "status": status}
            state["engine"] = self._engine.export_state()
        return encode(state)

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        state = decode(data)
        session = cls([Station(**s) for s in state["stations"]], state["model"], state["horizons"])
        session.hours_learned = state["hours_learned"]
        if latest := state.get("latest"):
            session._engine.restore_state(state["engine"])
            session._latest = Prediction(_LAWS[latest["family"]](**latest["law"]), latest["status"])
        return session
