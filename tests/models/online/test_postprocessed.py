import numpy as np
import pytest

from streamwind.models.base import Model, Prediction, Status
from streamwind.models.online import PostProcessed
from streamwind.predictive.mixture import GammaLaw
from tests.models.online.wind import as_hours, assert_calibrated, autoregression, run, verified

SPEEDS = 12 + 3 * autoregression(1003, 8)
HOURS = as_hours(SPEEDS[:-3])
NOISE = np.random.default_rng(1).standard_normal(SPEEDS.shape)


class Overconfident(Model):
    """Forecasts the given series, far too sharply."""

    memory = 1

    def __init__(self, series):
        self._series = series

    def step(self, history):
        mean = np.maximum(self._series[history.age : history.age + 3], 0.1)
        return Prediction(GammaLaw(np.full_like(mean, 1e4), mean / 1e4), np.full(8, Status.OK))


def calibrated(series):
    law = run(HOURS, model=lambda context: PostProcessed(context, Overconfident(series)))
    return verified(law, SPEEDS[:-3], horizon=1, start=400)


def error_against_the_last_value(law, outcome):
    return np.abs(law.mean() - outcome).mean() / np.abs(np.diff(outcome, axis=0)).mean()


def test_a_biased_but_informed_model_is_corrected_and_trusted():
    law, outcome = calibrated(SPEEDS + 2 + 0.5 * NOISE)
    assert error_against_the_last_value(law, outcome) < 0.55
    assert np.mean(law.mean() - outcome) == pytest.approx(0, abs=0.1)


def test_a_useless_model_is_ignored_and_its_confidence_too():
    law, outcome = calibrated(12 + 3 * NOISE)
    assert error_against_the_last_value(law, outcome) < 1
    assert_calibrated(law, outcome)
