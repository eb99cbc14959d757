import numpy as np

from streamwind.models.history import History
from streamwind.models.online.learning.pending import LONGEST_BATCH, PendingCases
from tests.support import readings


def batches(hours, tamper=lambda history: None):
    """The cases of one station whose speed is the hour's number."""
    pending, history, gathered = PendingCases(2), History(1, 50), []
    for hour in hours:
        history.append(readings(hour, [hour]))
        tamper(history)
        if cases := pending.take_batch(history):
            gathered.append(np.hstack([cases["speed"], cases.outcome[..., 0]]))
        pending.add(hour, history.speed(1)[0])
        assert len(pending.export_state()["hours"]) <= LONGEST_BATCH + 2
    return np.concatenate(gathered)


def test_each_forecast_is_learned_once_with_its_own_outcomes():
    cases = batches(range(600))
    assert len(cases) > 570
    np.testing.assert_array_equal(cases, np.arange(len(cases))[:, None] + [0, 1, 2])


def test_a_skipped_hour_is_no_outcome():
    cases = batches([0, 1, 3, 4, *range(5, 12)])
    np.testing.assert_array_equal(cases[:2], [[0, 1, np.nan], [1, np.nan, 3]])


def test_forecasts_from_before_a_long_silence_meet_no_later_wind():
    cases = batches([0, 1, 2, *range(500, 540)])
    assert np.isnan(cases[:3, 1:]).all()
    np.testing.assert_array_equal(cases[3], [500, 501, 502])


def test_a_correction_counts_and_a_reading_set_aside_teaches_nothing():
    def tamper(history):
        if history.hour == 5:
            history.amend(1, 0, 9.5, np.nan, np.nan)
            history.amend(4, 0, np.nan, np.nan, np.nan)

    cases = batches(range(12), tamper)
    np.testing.assert_array_equal(cases[[0, 3, 4], 1:], [[9.5, 2], [np.nan, 5], [np.nan] * 2])
