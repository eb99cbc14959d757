import numpy as np
import pytest
from scipy import special

from streamwind.predictive import gamma


def test_the_quantiles_are_scipys_inside_the_polynomials_box_and_outside():
    shapes = np.geomspace(0.1, 1e5, 200)
    levels = np.r_[0, np.geomspace(1e-6, 0.999, 200), 1][:, None]
    quantiles = gamma.quantile(shapes, levels)
    np.testing.assert_allclose(quantiles, special.gammaincinv(shapes, levels), rtol=1e-7)
    assert np.abs(special.gammainc(shapes, quantiles) - levels).max() < 2e-10


@pytest.mark.parametrize("level", [0.5, 0.99])
def test_one_law_at_one_level(level):
    assert gamma.quantile(np.array(1.0), np.array(level)) == pytest.approx(-np.log(1 - level))
