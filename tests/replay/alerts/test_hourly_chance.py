import numpy as np
import pytest

from streamwind.engine.alerts.alert import Level
from streamwind.replay.alerts.hourly_chance import AlertScores

QUIET = [(5, 0.0)] * 8


def verified(hours):
    """The record of one station's (speed, chance) hours, with levels that have no deadband.

    An hour with no speed never closes.
    """
    record = AlertScores(("A",), np.array([25.0]), watch=0.1)
    for hour, (speed, chance) in enumerate(hours):
        if speed is None:
            continue
        level = Level.CUT_OUT if speed >= 25 else Level.WATCH if chance >= 0.1 else Level.CLEAR
        record.add(hour, np.array([speed], float), np.array([chance]), np.array([level]))
    return record.summary()


def test_a_warned_storm_has_one_onset_with_its_lead_and_peak():
    summary = verified([*QUIET, (20, 0.2), (23, 0.4), (26, 0.9), (24, 0.6), (29, 0.9), *QUIET])
    (storm,) = summary["storms"]
    assert (storm["lead_hours"], storm["probability"], storm["peak"]) == (2, 0.4, 29)
    assert summary["onsets_warned"] == 1
    assert summary["alarms"]["watch"] == {"raised": 1, "false": 0}


def test_an_unannounced_storm_is_a_miss_and_no_alarm():
    summary = verified([*QUIET, (26, 0.9), *QUIET])
    assert (summary["onsets"], summary["onsets_warned"]) == (1, 0)
    assert summary["alarms"]["watch"] == {"raised": 0, "false": 0}


@pytest.mark.parametrize(("lull", "false"), [(0, 0), (1, 0), (2, 0), (3, 1)])
def test_an_alarm_is_false_unless_cut_out_follows_within_three_hours(lull, false):
    summary = verified([*QUIET, (20, 0.3), *QUIET[:lull], (26, 0.0), *QUIET])
    assert summary["alarms"]["watch"] == {"raised": 1, "false": false}
    assert summary["onsets_warned"] == 1 - false


@pytest.mark.parametrize(("silent", "warned"), [(1, 1), (2, 1), (3, 0), (50, 0)])
def test_a_storm_just_after_a_silence_still_counts(silent, warned):
    summary = verified([*QUIET, (20, 0.3), *[(None, 0)] * silent, (26, 0.9), *QUIET])
    assert (summary["onsets"], summary["onsets_warned"]) == (1, warned)


def test_the_brier_score_is_that_of_any_of_the_next_three_hours():
    summary = verified([(5, 0.1), (5, 0.5), (5, 1.0), (5, 0), (30, 0), (5, 0)])
    assert summary["brier"] == pytest.approx((0.1**2 + 0.5**2 + 0) / 3, rel=1e-5)


def test_hours_under_alert_are_compared_with_the_chances_given():
    summary = verified([(5, 0.05), (5, 0.2), (5, 0.5), (5, 0.7), (5, 0), (30, 0), (5, 0)])
    assert (summary["hours_followed"], summary["hours_followed_expected"]) == (2, 1.4)
    at = {row["probability"]: row for row in summary["trade_off"]}
    assert (at[0.6]["hours_followed"], at[0.6]["hours_followed_expected"]) == (1, 0.7)
