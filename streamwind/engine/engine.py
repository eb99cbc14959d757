"""One network's forecaster: what happens when an hour closes."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from streamwind.arrays import Floats
from streamwind.engine.alerts.levels import AlertLevels
from streamwind.engine.guidance.feed import GuidanceFeed
from streamwind.engine.issue import Forecast, Issue
from streamwind.engine.scored_model import ScoredModel
from streamwind.engine.scoring import StrongWind
from streamwind.engine.sensors import Faults, SensorChecks, possible
from streamwind.engine.settings import EngineSettings
from streamwind.models.base import Model, ModelContext, Prediction
from streamwind.models.history import History
from streamwind.models.persistence import Persistence
from streamwind.models.registry import BASELINE, MODELS
from streamwind.network import HourReadings, Network, Run
from streamwind.state import State, StationMoves

HORIZONS = 3


class Engine:
    """Shared by the service, replay and the plugin. `rivals` are published beside the models."""

    def __init__(
        self,
        network: Network,
        settings: EngineSettings,
        horizons: int | None = None,
        rivals: Mapping[str, Model] | None = None,
    ) -> None:
        horizons = horizons or settings.horizon
        self.network, self.settings, self.horizons = network, settings, horizons
        context = ModelContext(network, horizons)
        models = {name: MODELS[name](context, settings.paper) for name in settings.models}
        models |= rivals or {}
        self.published = tuple(models)
        models.setdefault(BASELINE, Persistence(context))
        self.models = {
            n: ScoredModel(n, model, context, settings.quantiles if n in self.published else ())
            for n, model in models.items()
        }
        self.history = History(len(network), max(model.memory for model in models.values()))
        self.alerts = AlertLevels(network, settings.alerts, self.published[0])
        self.guidance = GuidanceFeed(network, horizons)
        self._sensors = SensorChecks(network)
        self._strong_wind = StrongWind(len(network))

    @property
    def hour(self) -> int | None:
        """The last hour that closed."""
        return self.history.hour if self.history.age else None

    def step(self, readings: HourReadings) -> Issue:
        """Close an hour: score the forecasts that it verifies, refit, forecast and alert."""
        readings, faults = self._take(readings)
        hour, observed = readings.hour, readings.speed

        strong = self._strong_wind.update(observed)
        # An evenly spread sequence serves as well as a generator, and costs far less to start.
        uniforms = (hour * np.sqrt(2) + np.arange(len(observed)) * np.sqrt(3)) % 1
        scores = {n: m.verify(hour, observed, strong, uniforms) for n, m in self.models.items()}

        self.history.guidance = self.guidance.step(self.history)
        predictions = {name: model.predict(self.history) for name, model in self.models.items()}
        forecasts = {name: self._publish(name, *predictions[name]) for name in self.published}
        refits = {name: prediction.refits for name, (prediction, _) in predictions.items()}

        chance = forecasts[self.alerts.model].p_cut_out[:HORIZONS][-1]
        alerts = self.alerts.update(self.history, chance)
        return Issue(
            readings,
            faults,
            forecasts,
            scores,
            refits,
            alerts,
            chance,
            self.alerts.levels,
            self.guidance.report,
        )

    def add_run(self, run: Run) -> None:
        """Hold a weather model's run for the forecasts issued once it is available."""
        self.guidance.runs.add(run)

    def amend(self, hour: int, station: int, speed: float, direction: float, gust: float) -> None:
        """Give the next refit a late or corrected reading. Nothing is issued again."""
        if possible(np.array(speed)):
            self.history.amend(hour, station, speed, direction, gust)
        else:
            self.history.amend(hour, station, np.nan, np.nan, np.nan)

    def export_state(self) -> State:
        """It shares arrays with the engine, so encode it before the next step."""
        return {
            "stations": list(self.network.ids),
            "history": self.history.export_state(),
            "sensors": self._sensors.export_state(),
            "strong_wind": self._strong_wind.export_state(),
            "alerts": self.alerts.export_state(),
            "guidance": self.guidance.export_state(),
            "models": {name: model.export_state() for name, model in self.models.items()},
        }

    def restore_state(self, state: State) -> None:
        """Resume on a new engine. Stations and models that the state lacks start cold."""
        moves = StationMoves(state["stations"], self.network.ids)
        self.history.restore_state(state["history"], moves)
        self._sensors.restore_state(state["sensors"], moves)
        self._strong_wind.restore_state(state["strong_wind"], moves)
        self.alerts.restore_state(state["alerts"])
        self.guidance.restore_state(state.get("guidance", {}), moves)
        for name in self.models.keys() & state["models"].keys():
            self.models[name].restore_state(state["models"][name], moves)

    def _take(self, readings: HourReadings) -> tuple[HourReadings, Faults]:
        """Put an hour into the ring, less what its sensors cannot have measured."""
        faults = self._sensors.check(readings)
        set_aside = faults.impossible | faults.stuck
        if set_aside.any():
            columns = readings.speed, readings.direction, readings.gust
            speed, direction, gust = np.where(set_aside, np.nan, columns)
            readings = replace(readings, speed=speed, direction=direction, gust=gust)
        self.history.append(readings)
        if faults.stuck.any():
            self.history.erase(faults.stuck, faults.since)
        return readings, faults

    def _publish(self, name: str, prediction: Prediction, quantiles: Floats) -> Forecast:
        copula = self.models[name].dependence.copula()
        p_cut_out = copula.any_by(prediction.law.sf(self.alerts.thresholds.cut_out))
        stream = (self.settings.seed, self.network.name, name, self.history.hour)
        guided = np.zeros(p_cut_out.shape, bool) if prediction.guided is None else prediction.guided
        law, status, sampled = prediction.law, prediction.status, self.settings.sample_hours
        return Forecast(law, status, quantiles, p_cut_out, copula, stream, guided, sampled)
