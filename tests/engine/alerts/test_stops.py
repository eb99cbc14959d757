"""Real stops: recognising them, and what they teach."""

import numpy as np
import pytest
from scipy import optimize, special

from streamwind.engine.alerts import stop_curve
from streamwind.engine.alerts.stop_curve import StopCurves
from streamwind.predictive.quantile_levels import LEVELS
from tests.engine.farm import RATED, Farm, breeze, turbines


def run_then_stop(farm, speed, powers=(0.0,)):
    farm.blow(breeze(12, speed - 1), RATED)
    return farm.blow([speed] * len(powers), list(powers))


@pytest.mark.parametrize("rated_power", [RATED, None])
@pytest.mark.parametrize("powers", [[0.0], [0.4 * RATED, -5.0]])
def test_a_fall_from_rated_power_at_21_is_a_stop_and_lowers_the_limit(powers, rated_power):
    farm = Farm(rated_power=rated_power)
    assert run_then_stop(farm, 21, powers)[-1] == "cut_out"
    assert [(stop.end, stop.speed) for stop in farm.stops()] == [
        (farm.end - 10 * (len(powers) - 1), 21)
    ]
    assert "stopped in high wind" in farm.alerts[-1].message
    assert 19 < farm.limit() < 24.5


def test_a_stop_holds_while_the_turbine_stays_down_in_strong_wind():
    farm = Farm()
    run_then_stop(farm, 21)
    assert set(farm.blow(breeze(12, 19.5), 0.0)) == {"cut_out"}
    assert farm.blow(breeze(6, 15), RATED)[-1] != "cut_out"


def test_a_stop_in_light_wind_and_a_parked_turbine_teach_nothing():
    idle, fallen, parked = Farm(), Farm(), Farm()
    idle.blow(breeze(3), 500.0)
    run_then_stop(fallen, 9)
    parked.blow([14, 18, 21, 24, 26, 24, 20], -3.0)
    for farm in (fallen, parked):
        assert (farm.stops(), farm.limit()) == ([], 25)
        learned, prior = (f.engine.alerts.limits.export_state()["curves"] for f in (farm, idle))
        np.testing.assert_equal(learned, prior)


def test_running_on_past_the_limit_is_no_stop_and_never_raises_it():
    farm = Farm()
    farm.blow([20, 23, 25.2, *breeze(60, 28)], RATED)
    assert (farm.stops(), farm.limit(), farm.level()) == ([], 25, "cut_out")
    assert farm.engine.alerts.limits.highest_running[0] > 28


def test_a_turbine_that_derates_first_is_seen_to_stop():
    farm = Farm()
    farm.blow([24, 26, 28, 29, 31], [RATED, 0.7 * RATED, 0.5 * RATED, 0.4 * RATED, 0.0])
    assert [stop.speed for stop in farm.stops()] == [31]


@pytest.mark.parametrize("bad", [None, -800.0, 50_000.0])
def test_bad_power_is_no_stop_and_loses_no_speed(bad):
    farm = Farm()
    farm.blow([21, 21.5, 22, 26], [RATED, RATED, bad, bad])
    assert (farm.stops(), farm.level()) == ([], "cut_out")


def test_a_fixed_limit_is_not_learned():
    farm = Farm(alerts={"learn_limits": False})
    run_then_stop(farm, 21)
    assert (len(farm.stops()), farm.limit()) == (1, 25)


def test_one_turbines_stop_raises_its_neighbours_chances_and_lowers_their_limits():
    quiet, tripped = Farm(3), Farm(3)
    for farm, power in ((quiet, RATED), (tripped, 0.0)):
        farm.blow(breeze(12, 19), RATED)
        farm.blow([[21, 19.5, 19.5]], [[power, RATED, RATED]])
    assert (tripped.intervals[-1].chance[1:] > quiet.intervals[-1].chance[1:] + 0.2).all()
    assert tripped.limit(1) < quiet.limit(1)


def observe(curves, midpoints, records, rng):
    for _ in range(records):
        speed = rng.uniform(15, 25, len(midpoints))
        fell = rng.random(len(speed)) < special.expit((speed - midpoints) / 0.6)
        curves.learn(np.where(fell, np.nan, speed), np.where(fell, speed, np.nan))


def test_the_curve_is_learned_and_pooled_but_an_odd_turbine_keeps_its_own():
    curves, rng = StopCurves(turbines(5), np.full(5, 25.0)), np.random.default_rng(0)
    assert curves.stopping_peaks(np.arange(5))[len(LEVELS) // 2] == pytest.approx([25] * 5)
    for _ in range(400):
        speed = np.r_[rng.uniform(15, 25, 4), np.nan]  # the last has never run in strong wind
        fell = rng.random(5) < special.expit((speed - [21, 21, 21, 18.5, 21]) / 0.6)
        curves.learn(np.where(fell, np.nan, speed), np.where(fell, speed, np.nan))
    peaks = curves.stopping_peaks(np.arange(5))[len(LEVELS) // 2]

    def even_odds(midpoint):
        """The peak from which a stop is as likely as not, by the true curve."""
        ranked = stop_curve.RANKED_MEANS
        return optimize.brentq(
            lambda v: special.expit((midpoint - v * ranked) / 0.6).prod() - 0.5, 10, 25
        )

    assert peaks == pytest.approx([even_odds(m) for m in (21, 21, 21, 18.5, 21)], abs=0.4)


def test_the_pooled_posterior_is_that_of_the_whole_hierarchy():
    curves = StopCurves(turbines(2), np.full(2, 25.0))
    observe(curves, np.array([22.0, 24.0]), 15, np.random.default_rng(1))
    counts = curves.export_state()["counts"].reshape(2, -1)
    first, second = np.exp(counts @ stop_curve._log_likelihoods(25.0))
    prior, same = stop_curve._PRIOR, stop_curve.SAME_AS_FARM
    own_given_farm = same * np.eye(len(prior)) + (1 - same) * prior
    joint = np.einsum(
        "f,fa,fb,a,b->a", prior, own_given_farm, own_given_farm, first, second, optimize=True
    )
    assert curves.posterior(np.arange(2))[0] == pytest.approx(joint / joint.sum(), abs=1e-9)
