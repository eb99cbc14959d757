"""Records that state no length, from their bytes to the hour's mean."""

import json

import numpy as np
import pytest

from streamwind.datasets.storm import START
from streamwind.engine import snapshot
from streamwind.engine.engine import Engine
from streamwind.engine.issue import Issue
from streamwind.engine.pipeline import Pipeline
from streamwind.engine.settings import EngineSettings
from streamwind.hours import iso_second
from streamwind.service.records.decoding import Decoder
from tests.support import line_of_stations

NETWORK, MIDNIGHT = line_of_stations(1), 3600 * START


class Feed:
    """A live feed. Times are seconds from midnight."""

    def __init__(self):
        self.pipeline, self.hours, self.alerts = self._new(), [], []

    def send(self, second, speed, live=True):
        now = MIDNIGHT + second
        record = json.dumps({"station": "S0", "time": iso_second(now), "speed": speed}).encode()
        _, reading = Decoder([NETWORK]).decode(record, None, now)
        self.alerts += self.pipeline.accept(reading, now, {})[1]
        while issue := self.pipeline.close_next(now + 1, live):
            self.alerts += issue.alerts
            if isinstance(issue, Issue):
                self.hours.append((issue.hour - START, issue.readings.speed[0], second))
        self.alerts += self.pipeline.arrivals(now + 1) if live else []

    def restart(self):
        small, large = self.pipeline.export_state(), self.pipeline.engine.export_state()
        self.pipeline = self._new()
        self.pipeline.restore_state(*(snapshot.decode(snapshot.encode(s)) for s in (small, large)))

    def _new(self):
        return Pipeline(Engine(NETWORK, EngineSettings(models=["persistence"])), 600, MIDNIGHT)


@pytest.mark.parametrize("live", [True, False])
@pytest.mark.parametrize(
    "seconds",
    [[53 * 60], [20 * 60, 50 * 60], range(60, 3601, 60), range(10, 3601, 10), range(5, 3600, 10)],
    ids=["at :53", "at :20 and :50", "each minute", "every 10 s", "every 10 s, off the grid"],
)
def test_an_hours_mean_is_that_of_all_its_reports_and_it_closes_with_the_last(seconds, live):
    feed, speeds = Feed(), np.random.default_rng(0).uniform(4, 12, (3, len(seconds))).round(2)
    for hour, row in enumerate(speeds.tolist()):
        for place, (second, speed) in enumerate(zip(seconds, row, strict=True)):
            feed.send(3600 * hour + second, speed, live)
            if place in (1, len(row) // 2):
                feed.restart()
    # Live, a feed's very first sample cannot be told from a late stamp on the hour before.
    hours = feed.hours[1:] if live and seconds[0] <= 30 else feed.hours
    assert [hour for hour, _, _ in hours] == [1, 2, 3][: 2 + live]
    assert [mean for _, mean, _ in hours] == pytest.approx(speeds.mean(axis=1)[: 2 + live])
    if live:
        assert hours[-1][2] == 7200 + seconds[-1]


def test_an_hourly_feed_with_late_stamps_stays_hourly():
    feed = Feed()
    for hour, speed in enumerate([5.0, 6.0, 7.0]):
        feed.send(3600 * hour + 20, speed)
    assert [(hour, mean) for hour, mean, _ in feed.hours] == [(0, 5), (1, 6), (2, 7)]


def test_a_special_report_does_not_close_the_hour_before_the_routine_one():
    feed = Feed()
    for minute, speed in [(53, 5.0), (113, 6.0), (160, 12.0), (173, 9.0)]:
        feed.send(60 * minute, speed)
    assert feed.hours[-1] == (3, 10.5, 60 * 173)


def test_an_airports_storm_alerts_on_arrival_but_one_gusty_sample_does_not():
    airport, logger = Feed(), Feed()
    for minute, speed in [(20, 18.0), (50, 19.0), (80, 26.0)]:
        airport.send(60 * minute, speed)
    assert airport.alerts[-1].to_record()["as_of"] == iso_second(MIDNIGHT + 80 * 60)
    assert airport.alerts[-1].level.label == "cut_out"
    for second in range(60, 1300, 10):
        logger.send(second, 30.0 if second == 900 else 14.0)
    assert logger.alerts == []
    for second in range(1300, 1801, 10):
        logger.send(second, 28.5)
    assert [alert.level.label for alert in logger.alerts] == ["cut_out"]
