"""The gauges that are read off an engine when an hour closes, and what each one means."""

from collections.abc import Iterator

import numpy as np

from streamwind.arrays import Floats
from streamwind.engine.engine import Engine
from streamwind.engine.issue import Issue
from streamwind.models.base import Status
from streamwind.service.metrics.exposition import ArrayGauge, Block

LEVELS = (0.05, 0.5, 0.95, 0.99)  # the median, the central 90% interval and the tail
HORIZONS = (1, 2, 3, 6, 12, 24, 48)  # hours; all 48 would take seven times the series

Chances = dict[int, Floats]
"""Each station's chance of cut-out, by horizon."""


def gauge(name: str, meaning: str) -> ArrayGauge:
    return ArrayGauge(f"streamwind_{name}", meaning)


NETWORK_UP = gauge("network_up", "1 while this worker serves the network, 0 once it has halted.")
BACKFILL = gauge("backfill", "1 while later hours wait in the topic, so that levels are history.")
LAST_FORECAST = gauge("last_forecast_timestamp_seconds", "Issue time of the newest forecast.")
LAG = gauge(
    "consumer_lag_records", "Records waiting in a partition of observations or of a source."
)

STATION = gauge("station_info", "A station's name and position.")
FARM_STATION = gauge("farm_station_info", "The farm that a station belongs to.")
HOURLY = gauge("hourly_speed_meters_per_second", "Mean wind of the last closed hour.")
FORECAST = gauge("forecast_speed_meters_per_second", "Quantiles from the model that alerts.")

GUIDED = gauge("forecast_guided", "1 if a weather model's run went into the forecast.")
GUIDANCE_AGE = gauge("guidance_age_seconds", "From the newest run's start to the issue time.")
GUIDANCE_TRUST = gauge("guidance_trust_ratio", "From 1 for a sound feed to 0 for one set aside.")

STATUS = gauge("forecast_stations", "Stations by the status of their newest forecast.")
HYPERPARAMETER = gauge("hyperparameter", "A hyperparameter's value in the newest refit.")

ROLLING = {
    field: gauge(f"rolling_{name}", f"{meaning}, over the last 168 hours of event time.")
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
    for station in network.stations:
        if station.farm:
            yield FARM_STATION.of(1, network=network.name, station=station.id, farm=station.farm)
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
    rows, horizons = _horizons(engine)
    for model, scored in engine.models.items():
        rolling = scored.scorer.rolling()
        for field, score in ROLLING.items():
            yield score.of(
                getattr(rolling, field)[rows].T,
                network=engine.network.name,
                station=engine.network.ids,
                model=model,
                horizon=horizons,
            )


def forecast(engine: Engine, issue: Issue | None) -> Iterator[Block]:
    """The last hour's wind, and what was forecast from it."""
    labels = {"network": engine.network.name, "station": engine.network.ids}
    yield HOURLY.of(engine.history.speed(1)[0], **labels)
    if issue is None:
        return
    rows, horizons = _horizons(engine)
    published = issue.forecasts[engine.alerts.model]
    levels = [str(level) for level in LEVELS]
    yield FORECAST.of(
        published.quantiles(LEVELS)[:, rows].T, **labels, horizon=horizons, level=levels
    )
    # A station that has had no run has none of these series.
    guided = np.where(np.isnan(issue.guidance.age), np.nan, published.guided[rows])
    yield GUIDED.of(guided.T, **labels, horizon=horizons)
    yield GUIDANCE_AGE.of(3600 * issue.guidance.age, **labels)
    yield GUIDANCE_TRUST.of(issue.guidance.trust, **labels)


def chances(engine: Engine, issue: Issue) -> Chances:
    p_cut_out = issue.forecasts[engine.alerts.model].p_cut_out
    return {row + 1: p_cut_out[row] for row in _horizons(engine)[0]}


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


def _horizons(engine: Engine) -> tuple[list[int], list[str]]:
    """The rows that Prometheus gets, and their labels."""
    shown = [horizon for horizon in HORIZONS if horizon <= engine.horizons]
    return [horizon - 1 for horizon in shown], [str(horizon) for horizon in shown]
