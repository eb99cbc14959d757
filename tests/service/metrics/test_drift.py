import numpy as np
import pytest

from streamwind.service.metrics.drift import SkillDrift


def drifts(skill, weather=1.0):
    """The hours and directions of the drifts in noisy scores of 12 stations."""
    rng, detector = np.random.default_rng(0), SkillDrift()
    baseline = np.reshape(weather, (-1, 1)) * rng.gamma(2, 0.3, (len(skill), 12))
    own = baseline * np.reshape(skill, (-1, 1)) * rng.lognormal(0, 0.4, baseline.shape)
    found = map(detector.update, own, baseline)
    return [(hour, direction) for hour, direction in enumerate(found) if direction]


def test_storms_that_raise_both_scores_are_no_drift():
    storms = np.where(np.arange(3000) % 500 < 100, 5, 1)
    assert drifts(np.full(3000, 0.9), storms) == []


@pytest.mark.parametrize(("after", "direction"), [(1.2, "worse"), (0.65, "better")])
def test_a_change_against_persistence_is_found_within_a_week(after, direction):
    found = drifts(np.repeat([0.9, after], 500))
    assert 500 < found[0][0] < 500 + 168
    assert {direction for _, direction in found} == {direction}


def test_hours_with_nothing_to_score_do_not_blind_it():
    skill = np.repeat([0.9, 1.2], 500)
    skill[::7] = np.nan
    assert drifts(skill)[0][1] == "worse"
