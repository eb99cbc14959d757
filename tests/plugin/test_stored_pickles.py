"""The forecasters that each release pickled still open."""

import lzma
import pickle

import pytest

from streamwind import __version__
from tests.plugin.stored_pickles import FOLDER, HOURS, guidance, wind


def test_this_release_has_stored_its_pickles():
    assert (FOLDER / f"{__version__}.pickle.xz").is_file()


@pytest.mark.parametrize("path", sorted(FOLDER.iterdir()), ids=lambda path: path.name)
def test_stored_forecasters_keep_their_forecasts_and_learn_on(path):
    forecasters, medians = pickle.loads(lzma.decompress(path.read_bytes()))
    assert forecasters.keys() >= {1, 2}
    for stations, forecaster in forecasters.items():
        expected = [pytest.approx(median) for median in medians[stations]]
        assert forecaster.forecast(2, guidance(stations)) == expected

        x, y = wind(stations)[HOURS]
        forecaster.learn_one(y, x)
        (following,) = forecaster.forecast_dist(1)
        for distribution in following.values() if stations > 1 else [following]:
            assert (distribution.status, distribution.n_samples) == ("ok", HOURS + 1)
