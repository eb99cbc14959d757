"""The gauges that follow a network's alerts, which may change with every ten minutes' wind."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from streamwind.arrays import Bools, Floats
from streamwind.engine.alerts.alert import Level
from streamwind.engine.alerts.farms import HIGH_LEVEL
from streamwind.engine.alerts.levels import DEADBAND
from streamwind.engine.engine import Engine
from streamwind.service.metrics.exposition import Block
from streamwind.service.metrics.gauges import Chances, gauge

LEVEL_HORIZON = 3  # hours

ALERT_LEVEL = gauge("alert_level", "0 clear, 1 no_data, 2 watch, 3 warning, 4 cut_out.")
STALE = gauge("stale", "1 while the level rests on wind older than stale_after_hours.")
DATA_AGE = gauge("data_age_seconds", "Time since the end of the newest believed reading.")
THRESHOLD = gauge("cut_out_threshold_meters_per_second", "Cut-out as an hourly mean at the sensor.")
LIMIT = gauge("limit_meters_per_second", "Cut-out at the sensor, for the mean that is followed.")
OBSERVED = gauge("observed_speed_meters_per_second", "The newest believed mean wind.")
PROBABILITY = gauge("cut_out_probability", "Chance of cut-out in any hour up to the horizon.")

FARM_CHANCE = gauge("farm_stop_probability", "Chance that any turbine stops within three hours.")
FARM_EXPECTED = gauge("farm_expected_megawatts", "Capacity expected to stop within three hours.")
FARM_HIGH = gauge("farm_p90_megawatts", "90% quantile of the capacity that stops by then.")

# What a page quotes. They are dated, so unlike the rest they last as long as the level does.
PAGE_TIME = gauge("alert_timestamp_seconds", "Event time of a raised level's figures.")
PAGE_CHANCE = gauge("alert_probability", "A raised level's chance of cut-out within three hours.")
PAGE_SPEED = gauge("alert_speed_meters_per_second", "A raised level's newest wind.")
PAGE_EXPECTED = gauge("alert_expected_megawatts", "Expected stop of a raised level's farm.")
PAGE_HIGH = gauge("alert_p90_megawatts", "90% quantile of that stop.")


@dataclass(frozen=True)
class Times:
    """Event times in seconds since 1970, by station. NaN is never."""

    newest: float  # of the whole network
    heard: Floats
    reporting: Bools  # heard in the last closed hour, or since
    as_of: Floats  # of the wind that the level rests on

    @classmethod
    def of(cls, engine: Engine) -> Self:
        alerts = engine.alerts
        heard = 60.0 * alerts.newest[1]
        newest = np.fmax.reduce(
            heard, initial=np.nan if alerts.clock is None else 60 * alerts.clock
        )
        reporting = heard > (-np.inf if engine.hour is None else 3600 * (engine.hour - 1))
        # Such a level stands only because its sensor fell silent under it.
        latched = ~reporting & np.isfinite(heard) & (alerts.levels >= Level.WARNING)
        latched &= alerts.probability < DEADBAND * engine.settings.alerts.warning
        return cls(float(newest), heard, reporting, np.where(latched, heard, newest))


def levels(engine: Engine, times: Times) -> Iterator[Block]:
    """Each station's level and limits, and for `watch` or higher the figures behind it."""
    alerts, network = engine.alerts, engine.network
    labels = {"network": network.name, "station": network.ids}
    yield ALERT_LEVEL.of(alerts.levels, **labels)
    yield THRESHOLD.of(alerts.thresholds.cut_out, **labels)
    yield LIMIT.of(alerts.limit, **labels)
    raised = alerts.levels >= Level.WATCH
    if not raised.any():
        return
    chance = np.where(alerts.levels == Level.CUT_OUT, 1, alerts.probability)
    expected, high = _megawatts(engine, chance)
    current = times.reporting | (times.heard == times.as_of)
    figures = {
        PAGE_TIME: times.as_of,
        PAGE_CHANCE: chance,
        PAGE_SPEED: np.where(current, alerts.newest[0], np.nan),
        PAGE_EXPECTED: expected,
        PAGE_HIGH: high,
    }
    for figure, values in figures.items():
        yield figure.of(np.where(raised, values, np.nan), **labels)


def wind(engine: Engine, times: Times, hourly: Chances | None) -> Iterator[Block]:
    """The newest wind and chances. `hourly` are those of the last hour's forecast."""
    alerts, network = engine.alerts, engine.network
    labels = {"network": network.name, "station": network.ids}
    yield OBSERVED.of(np.where(times.reporting, alerts.newest[0], np.nan), **labels)
    if alerts.clock is None:
        return
    # The three-hour chance is the newer, and a chance cannot fall as its horizon grows.
    for horizon, chance in (hourly or {LEVEL_HORIZON: alerts.probability}).items():
        lowest = alerts.probability if horizon >= LEVEL_HORIZON else 0
        highest = alerts.probability if horizon <= LEVEL_HORIZON else 1
        yield PROBABILITY.of(np.clip(chance, lowest, highest), **labels, horizon=str(horizon))
    for farm in alerts.farms:
        figures = {
            FARM_CHANCE: farm.probability,
            FARM_EXPECTED: farm.megawatts_expected,
            FARM_HIGH: farm.megawatts_90,
        }
        for figure, value in figures.items():
            if value is not None:
                yield figure.of(value, network=network.name, farm=farm.name)


def _megawatts(engine: Engine, chance: Floats) -> tuple[Floats, Floats]:
    """The expected and 90% stop of each station's farm, or its own outside a farm."""
    rated = np.array([station.rated_power or np.nan for station in engine.network.stations]) / 1000
    expected, high = chance * rated, (chance > 1 - HIGH_LEVEL) * rated
    for farm in engine.alerts.farms:
        if farm.megawatts_expected is not None:
            members = engine.network.farms[farm.name]
            expected[members], high[members] = farm.megawatts_expected, farm.megawatts_90
    return expected, high
