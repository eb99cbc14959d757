import pytest
from river import datasets

from streamwind import InputError, SimulatedStorm


def test_it_is_a_river_dataset_with_a_storm_in_it():
    wind = SimulatedStorm()
    speeds = [y for _, y in wind]
    assert isinstance(wind, datasets.base.Dataset)
    assert "n_stations" in repr(wind)
    assert len(speeds) == wind.n_samples
    assert max(speeds) > 25
    assert [y for _, y in wind.take(5)] == speeds[:5]
    assert [y for _, y in SimulatedStorm(seed=1).take(5)] != speeds[:5]


def test_the_frame_holds_the_same_wind():
    wind = SimulatedStorm(n_stations=3, hours=4)
    rows = [(x["time"], s, y[s], x["direction"][s], x["gust"][s]) for x, y in wind for s in y]
    assert list(wind.to_frame().itertuples(index=False, name=None)) == rows


def test_there_are_only_twenty_towers():
    with pytest.raises(InputError, match="from 1 to 20"):
        SimulatedStorm(n_stations=21)
