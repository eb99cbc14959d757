import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from streamwind.models.history import History
from streamwind.state import StationMoves
from tests.support import readings


@given(st.lists(st.integers(1, 12), min_size=1, max_size=30), st.integers(1, 12))
def test_a_window_shows_the_last_hours_with_their_gaps_after_any_resize(steps, capacity):
    history, hours = History(1, 8), 1000 + np.cumsum(steps)
    for hour in hours:
        history.append(readings(int(hour), [hour]))
    restored = History(1, capacity)
    restored.restore_state(history.export_state(), StationMoves("A", "A"))
    for ring in (history, restored):
        span = range(hours[-1] - ring.capacity + 1, hours[-1] + 1)
        expected = [hour if hour in hours and hour > hours[-1] - 8 else np.nan for hour in span]
        np.testing.assert_array_equal(ring.speed(ring.capacity)[:, 0], expected)


def test_a_correction_older_than_the_ring_overwrites_nothing():
    history = History(1, 3)
    for hour in range(10):
        history.append(readings(hour, [hour]))
    history.amend(6, 0, 60.0, np.nan, np.nan)
    history.amend(8, 0, 80.0, np.nan, np.nan)
    assert history.speed(3)[:, 0].tolist() == [7, 80, 9]
