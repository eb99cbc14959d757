import numpy as np
import pytest
from scipy import integrate, stats

from streamwind.engine.engine import Engine
from streamwind.engine.settings import EngineSettings
from streamwind.network import Run
from streamwind.replay import yardsticks
from streamwind.replay.run import write_files
from streamwind.replay.yardsticks import LEAST_CASES, MEMORY, Emos, censored_normal_crps
from tests.support import line_of_stations, readings


@pytest.mark.parametrize(("observed", "floor"), [(0, 0), (4, 0), (2, 5), (9, 5)])
def test_the_crps_of_a_censored_normal_is_its_integral(observed, floor):
    def squared_error(x):
        return (stats.norm.cdf(x, 3, 2) - (observed <= x)) ** 2

    exact, _ = integrate.quad(squared_error, floor, 40, points=[max(observed, floor)])
    assert censored_normal_crps(3, 2, observed, floor) == pytest.approx(exact)


def test_emos_is_weighted_least_squares():
    run, noise = np.random.default_rng(0).gamma(4, 2, (2, 300))
    observed, emos = 0.7 * run + 0.2 * noise, Emos(1, 1)
    for x, y in zip(run, observed, strict=True):
        emos.learn(np.array([[x]]), np.array([y]))
        emos.learn(np.array([[np.nan]]), np.array([y]))
    weights = (1 - 1 / MEMORY) ** np.arange(300)[::-1]
    line = np.poly1d(np.polyfit(run, observed, 1, w=np.sqrt(weights)))
    sd = np.sqrt(np.average((observed - line(run)) ** 2, weights=weights))
    assert np.ravel(emos.predict(np.array([[12.0]]))) == pytest.approx([line(12), sd])


HOURS, HORIZON = 200, 24
WIND = (
    14 + 6 * np.sin(np.arange(HOURS + 40) / 9) + 12 * np.exp(-(((np.arange(240) - 150) / 4) ** 2))
)


def guided_issues(engine, silent=()):
    """Every run is 2 m/s too strong."""
    for hour in range(HOURS):
        steps = np.arange(hour, hour + 36)
        unknown = np.full((3, len(steps)), np.nan)
        engine.add_run(Run("S0", 3600 * hour, 3600 * hour, 3600 * steps, WIND[steps] + 2, *unknown))
        if hour not in silent:
            yield engine.step(readings(hour, [WIND[hour]]))


@pytest.fixture
def engine():
    return Engine(line_of_stations(1), EngineSettings(models=["adaptive"], horizon=HORIZON))


def test_each_horizon_is_scored_out_of_sample_and_reported(engine, tmp_path):
    horizons = write_files(engine, guided_issues(engine), tmp_path)["guidance"]["horizons"]
    for ahead in (1, HORIZON):
        figures = horizons[str(ahead)]
        # It takes `ahead` hours for the first case to come due, and again for the first score.
        assert figures["cases"] == HOURS - (LEAST_CASES - 1) - 2 * ahead
        assert figures["raw"]["crps"] == pytest.approx(2)
        assert figures["emos"]["crps"] < 0.01
        assert figures["models"]["adaptive"]["crps"] < figures["models"]["persistence"]["crps"]
    page = (tmp_path / "report.html").read_text("utf-8")
    for words in (
        "beside the raw run and EMOS",
        "One forecast out to 24 hours",
        "corrected weather",
    ):
        assert words in page


def test_a_silence_leaves_no_run_to_be_scored_against_a_later_hour(engine):
    scores = yardsticks.Yardsticks(engine)
    for issue in guided_issues(engine, silent=[*range(20, 55), 130, 131]):
        scores.add(issue)
    errors = [figures["raw"]["crps"] for figures in scores.summary()["horizons"].values()]
    assert errors == pytest.approx([2] * HORIZON)
