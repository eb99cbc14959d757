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
from streamwind.models.guidance import Unguided
from streamwind.network import HourReadings, Network, Run, Station
from streamwind.plugin.arguments import FIRST_HOUR
from streamwind.plugin.guide import Guide
from streamwind.predictive.mixture import GammaLaw, MixtureLaw
from streamwind.predictive.spliced import SplicedLaw
from streamwind.predictive.tabulated import TabulatedLaw
from streamwind.state import State, StationMoves

_LAWS = {law.family: law for law in (GammaLaw, MixtureLaw, SplicedLaw, TabulatedLaw)}
_thread_pools = cache(ThreadpoolController)  # finding them takes longer than an hour's step


class Session:
    def __init__(self, stations: Sequence[Station], model: str, horizons: int) -> None:
        self._model = model
        self._engine = Engine(Network("river", stations), EngineSettings(models=[model]), horizons)
        self.network = self._engine.network
        self.hours_learned = 0
        self._latest: Prediction | None = None
        self._guide: Guide | None = None  # until there is guidance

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

    def learn(self, readings: HourReadings, guidance: Sequence[Run] = ()) -> None:
        with _thread_pools().limit(limits=1):
            forecast = self._engine.step(readings).forecasts[self._model]
            if guidance or self._guide:
                self._guide = self._guide or Guide(self.network, self._engine.horizons)
                self._guide.learn(self._engine.history, guidance)
        unguided = self._engine.models[self._model].unguided
        self._latest = Prediction(forecast.law, forecast.status, unguided=unguided)
        self.hours_learned += 1

    def forecast(self, guidance: Sequence[Run]) -> Prediction:
        if not guidance or self._latest is None:
            return self.latest
        self._guide = self._guide or Guide(self.network, self._engine.horizons)
        return self._guide.forecast(self._engine.history, self._latest, guidance)

    def with_stations(self, stations: Sequence[Station]) -> "Session":
        """A session for a changed network, which keeps what was learned of those that remain."""
        changed = Session(stations, self._model, self._engine.horizons)
        if self.hours_learned:
            changed._engine.restore_state(self._engine.export_state())
            changed.hours_learned = self.hours_learned
        if self._guide:
            changed._restore_guide(self._guide.export_state(), self.network.ids)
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
            state["unguided"] = self._latest.unguided and asdict(self._latest.unguided)
        if self._guide:
            state["guide"] = self._guide.export_state()
        return encode(state)

    @classmethod
    def from_bytes(cls, data: bytes) -> Self:
        state = decode(data)
        session = cls([Station(**s) for s in state["stations"]], state["model"], state["horizons"])
        session.hours_learned = state["hours_learned"]
        if latest := state.get("latest"):
            session._engine.restore_state(state["engine"])
            law = _LAWS[latest["family"]](**latest["law"])
            unguided = Unguided(**state["unguided"]) if state.get("unguided") else None
            session._latest = Prediction(law, latest["status"], unguided=unguided)
        if "guide" in state:
            session._restore_guide(state["guide"], session.network.ids)
        return session

    def _restore_guide(self, state: State, stations: Sequence[str]) -> None:
        self._guide = Guide(self.network, self._engine.horizons)
        self._guide.restore_state(state, StationMoves(stations, self.network.ids))
