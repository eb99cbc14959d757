import numpy as np

from streamwind.datasets.storm import simulate
from streamwind.datasets.towers import TOWERS
from streamwind.network import Network

COLUMBIA = Network("columbia", TOWERS)


def speeds(**options):
    return np.array([hour.speed for hour in simulate(COLUMBIA, **options)])


def test_the_first_storm_follows_five_quiet_days_and_spares_sheltered_stations():
    wind = speeds(hours=150)
    assert wind.min() >= 0
    assert wind[:120].max() < 23
    assert 0 < (wind[120:].max(axis=0) > 25).sum() < len(TOWERS)


def test_a_longer_run_begins_as_a_shorter_one_and_another_seed_does_not():
    assert np.array_equal(speeds(hours=60)[:30], speeds(hours=30))
    assert not np.array_equal(speeds(hours=30, seed=1), speeds(hours=30))
