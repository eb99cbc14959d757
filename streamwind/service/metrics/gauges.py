"""The gauges that are read off an engine, and what each one means."""

from collections.abc import Iterator

import numpy as np

from streamwind.engine.engine import Engine
from streamwind.engine.issue import Issue
from streamwind.models.base import Status
from streamwind.service.metrics.exposition import ArrayGauge, Block

LEVELS = (0.05, 0.5, 0.95, 0.99)  # the median, the central 90% interval and the tail


def _gauge(name: str, meaning: str) -> ArrayGauge:
    return ArrayGauge(f"streamwind_{name}", meaning)


NETWORK_UP = _gauge("network_up", "1 while this worker serves the network, 0 once it has halted.")
BACKFILL = _gauge("backfill", "1 while later hours wait in the topic, so that levels are history.")
LAST_FORECAST = _gauge("last_forecast_timestamp_seconds", "Issue time of the newest forecast.")
LAG = _gauge("consumer_lag_records", "Records waiting in a partition of the observations topic.")

STATION = _gauge("station_info", "A station's name and position.")
THRESHOLD = _gauge(
    "cut_out_threshold_meters_per_second", "Cut-out as an hourly mean at the sensor."
)
ALERT_LEVEL = _gauge("alert_level", "0 clear, 1 no_data, 2 watch, 3 warning, 4 cut_out.")
DATA_AGE = _gauge("data_age_seconds", "Time since the end of the last hour with a usable reading.")
OBSERVED = _gauge("observed_speed_meters_per_second", "Mean wind of the last closed hour.")
FORECAST = _gauge("forecast_speed_meters_per_second", "Quantiles from the model that alerts.")
PROBABILITY = _gauge("cut_out_probability", "Chance of cut-out in any hour up to the horizon.")

STATUS = _gauge("forecast_stations", "Stations by the status of their newest forecast.")
HYPERPARAMETER = _gauge("hyperparameter", "A hyperparameter's value in the newest refit.")

ROLLING = {
    field: _gauge(f"rolling_{name}", f"{meaning}, over the last 168 hours of event time.")
    for field, name, meaning in [
        ("cases", "cases", "Forecasts scored"),
        ("crps", "crps", "Mean CRPS in m/s"),
        ("twcrps", "twcrps", "Mean CRPS above the station's 95% quantile in m/s"),
        ("quantile_loss", "quantile_loss", "Mean loss of the 99% quantile in m/s"),
        ("coverage", "coverage_ratio", "Share of wind inside the central 90% interval"),
        ("tail_exceeded", "tail_exceedance_ratio", "Share of wind above the 99% quantile"),
    ]
}


def sites(engine: Engine) -> Iterator[Block]:
    """What the configuration fixes."""
    network = engine.network
    yield THRESHOLD.of(engine.alerts.thresholds.cut_out, network=network.name, station=network.ids)
    for station in network.stations:
        yield STATION.of(
            1,
            network=network.name,
            station=station.id,
            name=station.name or station.id,
            latitude=str(station.latitude),
            longitude=str(station.longitude - 360 * (station.longitude > 180)),
        )


def skill(engine: Engine) -> Iterator[Block]:
    """Every model's rolling scores, those of persistence among them."""
    for model, scored in engine.models.items():
        rolling = scored.scorer.rolling()
        for field, gauge in ROLLING.items():
            yield gauge.of(
                getattr(rolling, field).T,
                network=engine.network.name,
                station=engine.network.ids,
                model=model,
                horizon=_horizons(engine),
            )


def weather(engine: Engine, issue: Issue | None) -> Iterator[Block]:
    """The wind now and ahead. A restored engine has no issue, and knows only the overall risk."""
    network, stations, horizons = engine.network.name, engine.network.ids, _horizons(engine)
    yield OBSERVED.of(engine.history.speed(1)[0], network=network, station=stations)
    if issue is None:
        chance = engine.alerts.probability
        yield PROBABILITY.of(chance, network=network, station=stations, horizon=horizons[-1])
        return
    forecast = issue.forecasts[engine.alerts.model]
    yield PROBABILITY.of(forecast.p_cut_out.T, network=network, station=stations, horizon=horizons)
    yield FORECAST.of(
        forecast.quantiles(LEVELS).T,
        network=network,
        station=stations,
        horizon=horizons,
        level=[str(level) for level in LEVELS],
    )


def fits(network: str, issue: Issue) -> Iterator[Block]:
    """How the newest refits ended."""
    for model, forecast in issue.forecasts.items():
        counts = np.bincount(forecast.status, minlength=len(Status))
        yield STATUS.of(counts, network=network, model=model, status=[s.label for s in Status])
        # A stage that was tried twice has one series, from its last try.
        for refit in {(r.part, r.stage): r for r in issue.refits[model]}.values():
            yield HYPERPARAMETER.of(
                list(refit.hyperparameters.values()),
                network=network,
                model=model,
                part=refit.part,
                stage=refit.stage,
                parameter=list(refit.hyperparameters),
            )


def _horizons(engine: Engine) -> list[str]:
    return [str(horizon) for horizon in range(1, engine.horizons + 1)]
