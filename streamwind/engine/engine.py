"""One network's forecaster: what happens when an hour closes."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from streamwind.engine.alerts.alert import Alert
from streamwind.engine.alerts.alerting import Alerting
from streamwind.engine.guidance.feed import GuidanceFeed
from streamwind.engine.interval_step import IntervalStep
from streamwind.engine.issue import Forecast, Issue
from streamwind.engine.scored_model import Predicted, ScoredModel
from streamwind.engine.scoring import StrongWind
from streamwind.engine.sensors import Faults, SensorChecks
from streamwind.engine.settings import EngineSettings
from streamwind.models.base import Model, ModelContext
from streamwind.models.history import History
from streamwind.models.persistence import Persistence
from streamwind.models.registry import BASELINE, MODELS
from streamwind.network import HourReadings, Network, Run
from streamwind.network.readings import SPOT, Reading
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
        self.independent_parts = [
            p for m in models.values() for p in m.independent_parts() if p.cost
        ]
        """Those that are worth running in another process."""
        self.history = History(len(network), max(model.memory for model in models.values()))
        self.alerts = Alerting(network, settings.alerts, self.published[0])
        self.guidance = GuidanceFeed(network, horizons)
        self._sensors = SensorChecks(network)
        self.intervals = IntervalStep(network, self.alerts, self._sensors)
        self._strong_wind = StrongWind(len(network))

    @property
    def hour(self) -> int | None:
        """The last hour that closed."""
        return self.history.hour if self.history.age else None

    def step(self, readings: HourReadings) -> Issue:
        """Close an hour: score the forecasts that it verifies, refit, forecast and alert."""
        readings, faults = self.observe(readings)
        self.alerts.limits.learn_ratios(readings)
        strong = self._strong_wind.update(readings.speed)
        predicted = {name: model.step(self.history, strong) for name, model in self.models.items()}
        forecasts = {name: self._publish(name, predicted[name]) for name in self.published}
        scored = {name: each.scored for name, each in predicted.items()}
        refits = {name: each.refits for name, each in predicted.items()}

        alerting = forecasts[self.alerts.model]
        self.intervals.close_hour(readings, alerting.law)
        self.alerts.correlate(alerting.copula.stations)
        alerts = self.alerts.close_hour(readings, self.history, alerting.p_cut_out[:HORIZONS][-1])
        standing = self.alerts.probability, self.alerts.levels, self.guidance.report
        return Issue(readings, faults, forecasts, scored, strong, refits, alerts, *standing)

    def observe(self, readings: HourReadings) -> tuple[HourReadings, Faults]:
        """Put an hour into the ring, less what its sensors cannot have measured; add guidance."""
        readings = self.intervals.refine(readings)
        faults = self._sensors.check(readings, self.history)
        for station, hour, confirmed in faults.spikes.confirmed:
            self.history.amend(hour, station, confirmed, np.nan, np.nan)
        set_aside = faults.impossible | faults.stuck | faults.spikes.held
        if set_aside.any():
            columns = readings.speed, readings.direction, readings.gust
            speed, direction, gust = np.where(set_aside, np.nan, columns)
            readings = replace(readings, speed=speed, direction=direction, gust=gust)
        self.history.append(readings)
        if faults.stuck.any():
            self.history.erase(faults.stuck, faults.since)
        self.history.guidance = self.guidance.step(self.history)
        return readings, faults

    def trip_hour(self, reading: Reading) -> list[Alert]:
        """Raise `cut_out` from an hourly record or a spot report whose hour is still open."""
        return self.alerts.trip_station(reading.end, reading.station, *self._judged(reading), True)

    def revise_hour(self, reading: Reading) -> list[Alert]:
        """Alert on a late or corrected hourly record. The models get it through `amend`."""
        return self.alerts.revise(reading.end, reading.station, *self._judged(reading), True)

    def add_run(self, run: Run) -> None:
        """Hold a weather model's run for the forecasts issued once it is available."""
        self.guidance.runs.add(run)

    def amend(self, hour: int, station: int, speed: float, direction: float, gust: float) -> None:
        """Give the next refit a late or corrected hourly mean. Nothing is issued again."""
        wind = np.full((3, len(self.network)), np.nan)
        wind[:, station] = speed, direction, gust
        refined = self.intervals.refine(HourReadings(hour, *wind))
        values = np.array([refined.speed, refined.direction, refined.gust])[:, station]
        self._sensors.corrected(hour, station)
        believed = self._sensors.believes(hour, station, values[0], self.history)
        self.history.amend(hour, station, *np.where(believed, values, np.nan))

    def export_state(self) -> State:
        """It shares arrays with the engine, so encode it before the next step."""
        return self.export_between_hours() | {
            "history": self.history.export_state(),
            "sensors": self._sensors.export_state(),
            "strong_wind": self._strong_wind.export_state(),
            "guidance": self.guidance.export_state(),
            "peaks": self.intervals.export_state(),
            "models": {name: model.export_state() for name, model in self.models.items()},
        }

    def restore_state(self, state: State) -> None:
        """Resume on a new engine. Stations and models that the state lacks start cold."""
        moves = StationMoves(state["stations"], self.network.ids)
        self.history.restore_state(state["history"], moves)
        self._sensors.restore_state(state["sensors"], moves)
        self._strong_wind.restore_state(state["strong_wind"], moves)
        self.restore_between_hours(state)
        self.guidance.restore_state(state.get("guidance", {}), moves)
        self.intervals.restore_state(state.get("peaks", {}), moves)
        for name in self.models.keys() & state["models"].keys():
            self.models[name].restore_state(state["models"][name], moves)
        self.alerts.correlate(self.models[self.alerts.model].dependence.copula.stations)

    def export_between_hours(self) -> State:
        """The small part of the state that changes while an hour is open."""
        return {
            "stations": list(self.network.ids),
            "alerts": self.alerts.export_state(),
            "ten_minutes": self.intervals.export_between_hours(),
            "waiting_runs": self.guidance.runs.export_waiting(),
        }

    def restore_between_hours(self, state: State) -> None:
        moves = StationMoves(state["stations"], self.network.ids)
        self.alerts.restore_state(state["alerts"])
        self.intervals.restore_between_hours(state.get("ten_minutes", {}), moves)
        self.guidance.runs.restore_waiting(state.get("waiting_runs", ()))

    def _judged(self, reading: Reading) -> tuple[float, float]:
        """An hourly record's speed, or NaN if it is not believed, and its gust."""
        speed, _, gust = np.array(reading.wind, dtype=float).tolist()
        believed = self._sensors.believes(reading.hour, reading.station, speed, self.history)
        if reading.minutes == SPOT:  # a short mean, which the limit on hourly ones would overrate
            speed /= self.settings.alerts.peak_factor
        return speed if believed else np.nan, gust

    def _publish(self, name: str, predicted: Predicted) -> Forecast:
        prediction, mean, scored, _ = predicted
        copula = self.models[name].dependence.copula
        p_cut_out = copula.any_by(prediction.law.sf(self.alerts.thresholds.cut_out))
        stream = (self.settings.seed, self.network.name, name, self.history.hour)
        guided = np.zeros(p_cut_out.shape, bool) if prediction.guided is None else prediction.guided
        law, status, sampled = prediction.law, prediction.status, self.settings.sample_hours
        return Forecast(law, status, mean, scored, p_cut_out, copula, stream, guided, sampled)
