import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamwind.engine.engine import Engine
from streamwind.engine.settings import EngineSettings
from streamwind.network import HourReadings
from streamwind.replay.report import evidence
from streamwind.replay.report.maps import petals
from tests.support import line_of_stations


def storms_of(strengths):
    storms = evidence.StrongestStorms()
    for hour, strength in strengths.items():
        storms.add(evidence.Moment(hour, strength, *[None] * 5))
    return storms


@given(st.dictionaries(st.integers(0, 600), st.integers(0, 9), min_size=30))
def test_the_storms_are_the_highest_peaks_with_the_hours_around_them(strengths):
    strengths = dict(sorted(strengths.items()))
    around = {
        peak: [h for h in strengths if -evidence.HOURS_BEFORE <= h - peak <= evidence.HOURS_AFTER]
        for peak in strengths
    }
    peaks = [h for h in strengths if strengths[h] and max(around[h], key=strengths.get) == h]
    expected = sorted(peaks, key=strengths.get, reverse=True)[: evidence.STORMS]
    found = [(s.peak.hour, [m.hour for m in s.moments]) for s in storms_of(strengths).strongest()]
    assert found == [(peak, around[peak]) for peak in expected]


def test_ten_times_the_history_takes_the_same_memory():
    strengths = np.random.default_rng(0).random(10_000).tolist()
    short, long = (storms_of(dict(enumerate(strengths[:hours]))) for hours in (1000, 10_000))
    assert len(pickle.dumps(long)) < 1.2 * len(pickle.dumps(short))


def test_a_rose_counts_blowing_wind_by_where_it_comes_from():
    engine = Engine(line_of_stations(1), EngineSettings(models=["persistence"]))
    gathered = evidence.Evidence(engine)
    wind = [(3, 350), (4, 360), (12, 10), (16, 10), (7, 90), (0, 0), (5, np.nan), (np.nan, 180)]
    for hour, values in enumerate(wind):
        gathered.add(engine.step(HourReadings(hour, *np.array([*values, np.nan])[:, None])))
    drawn = [(p.degrees, p.speed_class, p.radius**2) for p in petals(gathered.roses[0])]
    expected = [(90, 1, 0.25), (0, 3, 1), (0, 2, 0.75), (0, 0, 0.5)]
    assert np.array(drawn) == pytest.approx(np.array(expected))
    assert (gathered.hours_reported[0], gathered.highest[0]) == (7, 16)
