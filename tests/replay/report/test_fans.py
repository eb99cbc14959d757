import numpy as np
import pytest

from streamwind.engine.engine import Engine
from streamwind.engine.settings import EngineSettings
from streamwind.replay.report import fans
from streamwind.replay.report.evidence import Evidence
from tests.support import line_of_stations, readings


def test_a_forecast_is_drawn_at_the_hour_that_it_is_for_and_a_gap_stays_open(monkeypatch):
    engine = Engine(line_of_stations(2), EngineSettings(models=["persistence"]))
    evidence = Evidence(engine)
    for hour, speed in {100: 10, 101: 20, 102: 30, 104: 15}.items():
        evidence.add(engine.step(readings(hour, [5, speed])))
    monkeypatch.setattr(fans, "svg", lambda axes, description: axes)

    (fan,) = fans.fans(engine, evidence.storms.strongest())
    median, observed, limit = fan.chart.lines
    wind = pytest.approx([10, 20, 30, np.nan, 15], nan_ok=True)
    assert (fan.station.id, fan.peak) == ("S1", 30)
    assert (list(observed.get_xdata()), observed.get_ydata()) == (list(range(100, 105)), wind)
    assert (list(median.get_xdata()), median.get_ydata()) == (list(range(101, 106)), wind)
    assert limit.get_ydata()[0] == pytest.approx(25 / 1.07)
