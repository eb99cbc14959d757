import numpy as np
import pytest

from streamwind.engine import snapshot
from streamwind.engine.engine import Engine
from streamwind.engine.forecast_ring import ForecastRing
from streamwind.engine.scoring import Scorer
from streamwind.engine.settings import EngineSettings
from streamwind.predictive.mixture import GammaLaw, MixtureLaw
from streamwind.predictive.spliced import SplicedLaw
from tests.support import line_of_stations, readings

HOURS = [1, 2, 3, 5, 6, 9, 10, 11, 12, 40, 41, 42, 210, 211, 212, 213, 214, 216]


def laws(shape):
    rng = np.random.default_rng(0)
    for hour in HOURS:
        body = rng.uniform(2, 30, shape), rng.uniform(0.3, 1, shape)
        tail = [GammaLaw(*body).ppf(np.array(0.8))] + [np.full(shape, v) for v in (0.2, 1, 0.1)]
        if hour == 11:
            yield GammaLaw(*body)
        else:
            yield MixtureLaw(*body, *tail) if hour < 11 else SplicedLaw(tail[3], *body, *tail)


@pytest.mark.parametrize("shape", [(1, 1), (3, 4), (25, 1)])
def test_blocks_of_hours_give_what_single_hours_do(shape):
    speeds = np.random.default_rng(1).gamma(4, 2, (len(HOURS), shape[1]))
    speeds[7, 0] = np.nan

    def run(every):
        scorer, results = Scorer(*shape, [0.5, 0.9]), []
        for hour, law, speed in zip(HOURS, laws(shape), speeds, strict=True):
            results.append(scorer.add(hour, law, speed, np.full(shape[1], 9.0)))
            if len(results) % every == 0:
                scorer.rolling()
        state = snapshot.encode(scorer.export_state())
        return state, [r.quantiles.tolist() for r in results], [r.scores for r in results]

    *exact, scores = run(every=1)
    assert np.isfinite(scores).any()
    for every in (4, 100):
        *found, own = run(every)
        assert found == exact
        np.testing.assert_allclose(own, scores, rtol=1e-12, atol=1e-14)


@pytest.mark.parametrize("split", [1, 4, 9, 13])
def test_a_ring_gives_a_block_what_it_gives_hour_by_hour(split):
    forecasts = np.random.default_rng(0).random((len(HOURS), 3, 2))
    plain, ring, expected = ForecastRing(3, 2), ForecastRing(3, 2), []
    for hour in range(1, HOURS[-1] + 1):
        due = plain.take(hour)
        if hour in HOURS:
            plain.put(hour, forecasts[len(expected)])
            expected.append(due)
    for last, block in (0, slice(split)), (HOURS[split - 1], slice(split, None)):
        given = last, np.array(HOURS[block]), forecasts[block]
        np.testing.assert_array_equal(ring.due(*given), expected[block])
        ring.advance(*given)
    np.testing.assert_array_equal(ring.values, plain.values)


def test_a_history_from_before_1970_is_forecast_and_scored_like_any_other():
    def last_issue(first):
        engine = Engine(line_of_stations(2), EngineSettings(models=["adaptive"]))
        speeds = np.random.default_rng(0).gamma(9, 1, (40, 2))
        speeds[-1, 0] = np.nan
        return [engine.step(readings(first + h, row)) for h, row in enumerate(speeds)][-1]

    before, after = last_issue(-2400), last_issue(2400)
    np.testing.assert_allclose(before.scores["adaptive"].crps, after.scores["adaptive"].crps)
    for found in (lambda f: f.mean, lambda f: f.copula.links):
        np.testing.assert_allclose(*(found(i.forecasts["adaptive"]) for i in (before, after)))
