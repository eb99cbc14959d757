import numpy as np
import pytest
from scipy import signal

from streamwind.replay.bootstrap import MOST_BLOCKS, Blocks, ratio_interval


@pytest.mark.parametrize("hours", [0, 5, 48, 24 * MOST_BLOCKS, 26_304])
def test_blocks_stay_few_and_hold_their_own_hours(hours):
    scores, sums = np.random.default_rng(0).random(hours), np.zeros(1)
    blocks = Blocks(sums)
    for score in scores:
        sums += score
        blocks.close_hour()
    expected = [scores[at : at + blocks.length].sum() for at in range(0, hours, blocks.length)]
    assert blocks.totals()[:, 0] == pytest.approx(expected)
    assert len(expected) <= MOST_BLOCKS


def test_the_interval_covers_the_true_ratio_though_hours_are_correlated():
    """Resampling single hours would cover it in about half of these runs."""
    noise = np.random.default_rng(0).standard_normal((2, 60 * 24, 400))
    model, baseline = np.exp(0.3 * signal.lfilter([1], [1, -0.8], noise, axis=1))
    days = [scores.reshape(60, 24, -1).sum(axis=1) for scores in (0.9 * model, baseline)]
    low, high = ratio_interval(*days).T
    assert 0.88 < np.mean((low < 0.9) & (high > 0.9)) < 0.98


def test_there_is_no_interval_from_a_few_days_of_scores():
    scores = np.ones((20, 2))
    scores[3:, 1] = 0
    ends = ratio_interval(0.5 * scores, scores)
    assert ends[0].tolist() == [0.5, 0.5]
    assert np.isnan(ends[1]).all()
