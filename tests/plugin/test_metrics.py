import numpy as np
import pytest
from river import metrics, proba, utils
from scipy import integrate, stats

from streamwind import CRPS, InputError, QuantileLoss, SimulatedStorm, SplicedForecaster, TwCRPS

GAMMA = stats.gamma(12, scale=0.8)


def scored(metric, observed, forecast):
    metric.update(observed, forecast)
    return metric.get()


def by_definition(cdf, observed, start):
    split = max(observed, start)
    below = integrate.quad(lambda x: cdf(x) ** 2, start, split)[0]
    return below + integrate.quad(lambda x: (1 - cdf(x)) ** 2, split, 80)[0]


@pytest.mark.parametrize("observed", [2.0, 9.0, 12.5, 25.0])
def test_each_score_is_its_definition(observed):
    crps, weighted = (by_definition(GAMMA.cdf, observed, start) for start in (0, 11))
    assert scored(CRPS(), observed, GAMMA) == pytest.approx(crps, rel=0.003)
    assert scored(TwCRPS(11), observed, GAMMA) == pytest.approx(weighted, rel=0.003)
    miss = observed - GAMMA.ppf(0.9)
    assert scored(QuantileLoss(0.9), observed, GAMMA) == pytest.approx(max(0.9 * miss, -0.1 * miss))


def test_rivers_gaussian_is_scored_too():
    gaussian = proba.Gaussian()
    for speed in (6, 8, 10):
        gaussian.update(speed)
    assert scored(CRPS(), 9, gaussian) == pytest.approx(by_definition(gaussian.cdf, 9, -20), 0.003)


def test_samples_get_the_unbiased_estimate_and_a_number_its_absolute_error():
    assert scored(CRPS(), 5, [1, 2, 6]) == pytest.approx(8 / 3 - 10 / 6)
    assert scored(TwCRPS(4), 5, [1, 2, 6]) == pytest.approx(1 - 4 / 6)
    assert scored(QuantileLoss(0.5), 5, [1, 2, 6]) == pytest.approx(1.5)
    assert scored(CRPS(), 5, 7.5) == pytest.approx(2.5)


@pytest.mark.parametrize("metric", [CRPS(), TwCRPS(8), QuantileLoss(0.9)], ids=lambda m: type(m))
def test_a_rolling_score_is_that_of_its_window_whatever_gaps_pass_through(metric):
    model, cases = SplicedForecaster(horizon=1), []
    rolling = utils.Rolling(type(metric), window_size=10, **metric._get_params())
    for hour, (x, y) in enumerate(SimulatedStorm(hours=40)):
        y = [y, y, y, None, y, np.nan][hour % 6]
        cases.append((y, model.forecast_dist(1)[0]))
        rolling.update(*cases[-1])
        model.learn_one(y, x)
    window = [scored(metric.clone(), y, wind) for y, wind in cases[-10:] if y and y > 0]
    assert rolling.get() == pytest.approx(np.mean(window))
    assert metric.works_with(model)
    assert not metric.bigger_is_better


def test_they_combine_with_rivers_metrics_and_take_weights():
    both = CRPS() + metrics.MAE()
    both.update(5.0, 6.0, w=3)
    both.update(5.0, 10.0)
    assert both.get() == pytest.approx([2, 2])


@pytest.mark.parametrize("forecast", [np.nan, None, [1.0, np.nan], [], "windy", proba.Beta()])
@pytest.mark.parametrize("kind", [CRPS, QuantileLoss])
def test_a_forecast_that_cannot_be_scored_is_refused_and_spoils_nothing(kind, forecast):
    metric = kind()
    before = scored(metric, 5.0, 4.0)
    with pytest.raises(InputError):
        metric.update(5.0, forecast)
    assert metric.get() == before


def test_each_station_with_a_speed_and_a_forecast_is_a_case():
    speeds, forecasts = {"A": 9.0, 260: 5.0, "gap": None, "new": 7.0}, {"A": 8, "260": 8, "gap": 8}
    assert scored(CRPS(), speeds, forecasts) == pytest.approx((1 + 3) / 2)
    assert scored(CRPS(), speeds, 8) == pytest.approx((1 + 3 + 1) / 3)
    assert scored(CRPS(), 6.0, forecasts) == pytest.approx(2)

    last = utils.Rolling(CRPS, window_size=1)
    last.update(speeds, forecasts)
    assert scored(last, {"A": 8.5}, forecasts) == pytest.approx(0.5)
