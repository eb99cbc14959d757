import numpy as np
import pytest
from scipy import stats

from streamwind.engine.alerts.farms import Farms
from tests.engine.farm import RATED, Farm, breeze, turbines


@pytest.mark.parametrize(("correlation", "high"), [(0.0, 4.0), (0.95, 8.0)])
def test_the_chance_of_any_stop_is_the_copulas(correlation, high):
    farms, chance = Farms(turbines(4)), np.array([0.3, 0.2, 0.2, 0.25])
    matrix = correlation + (1 - correlation) * np.eye(4)
    farms.correlate(matrix)
    risk = farms.risk("ridge", chance)
    none = stats.multivariate_normal(cov=matrix).cdf(stats.norm.isf(chance))
    assert risk.probability == pytest.approx(1 - none, abs=0.025)
    assert (risk.megawatts_expected, risk.megawatts_90) == (pytest.approx(1.9), high)


def test_a_farm_without_ratings_has_a_chance_but_no_megawatts():
    risk = Farms(turbines(2, rated_power=None)).risk("ridge", np.array([0.001, 0.002]))
    assert (risk.probability, risk.megawatts_expected, risk.megawatts_90) == (0.003, None, None)


def test_an_alert_carries_its_farms_risk_in_which_a_cut_out_is_certain():
    farm = Farm(3)
    farm.blow([*breeze(6, 14), [26, 14, 14]], RATED)
    record = farm.alerts[-1].to_record()
    assert (record["farm"], record["level"], record["farm_probability"]) == ("ridge", "cut_out", 1)
    assert record["megawatts_90"] == 2 <= record["megawatts_expected"] < 2.1
    assert [risk.probability for risk in farm.engine.alerts.farms] == [1]
