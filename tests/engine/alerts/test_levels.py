import numpy as np
import pytest

from streamwind.engine.alerts.alert import Level
from streamwind.engine.alerts.alerting import Alerting
from streamwind.engine.alerts.thresholds import Thresholds
from streamwind.engine.settings import AlertSettings
from streamwind.errors import InputError
from streamwind.models.history import History
from tests.support import line_of_stations, readings

GAP = np.nan


class Site:
    """One station with cut-out at 25 m/s and restart at 22."""

    def __init__(self):
        self.alerts = Alerting(
            line_of_stations(1), AlertSettings(peak_factor=1, warning=0.5), "model"
        )
        self.history = History(1, 10)
        self.records = []

    def levels(self, *hours):
        """Close hours of (speed, chance of cut-out), and name the level after each."""
        names = []
        for speed, chance in hours:
            self.history.append(hour := readings(self.history.hour + 1, [speed]))
            self.records += self.alerts.close_hour(hour, self.history, np.array([float(chance)]))
            names.append(Level(self.alerts.levels[0]).label)
        return " ".join(names)


def test_levels_go_up_at_once_and_down_only_past_the_deadband():
    site = Site()
    chances = [0.09, 0.1, 0.06, 0.5, 0.3, 0.2, 0.3, 0.04, 0.06]
    expected = "clear watch watch warning warning watch watch clear clear"
    assert site.levels(*((15, chance) for chance in chances)) == expected
    changes = [(alert.previous.label, alert.level.label) for alert in site.records]
    assert changes == [
        ("clear", "watch"),
        ("watch", "warning"),
        ("warning", "watch"),
        ("watch", "clear"),
    ]
    assert len({alert.to_record(False)["id"] for alert in site.records}) == 4


def test_cut_out_holds_until_the_wind_is_seen_below_restart():
    hours = [(24.9, 0), (25, 0), (22, 0), *[(GAP, 0)] * 5, (23, 0), (21.9, 0)]
    assert Site().levels(*hours) == "clear " + "cut_out " * 8 + "clear"


def test_a_sensor_that_dies_during_a_warning_keeps_it():
    assert Site().levels((23, 0.7), *[(GAP, 0)] * 20, (5, 0)) == "warning " * 21 + "clear"


def test_a_watch_that_ends_in_silence_is_not_called_clear():
    assert Site().levels((18, 0.2), (GAP, 0), (5, 0)) == "watch no_data clear"


def test_three_missed_hours_are_no_data():
    assert Site().levels((5, 0), *[(GAP, 0)] * 3) == "clear clear clear no_data"


def test_a_site_with_no_sensor_follows_its_forecast():
    hours = [(GAP, chance) for chance in (0, 0, 0, 0.9, 0)]
    assert Site().levels(*hours) == "clear clear no_data warning no_data"


def test_a_late_exceedance_raises_cut_out_with_the_next_hour():
    site = Site()
    site.levels((10, 0), (GAP, 0))
    site.history.amend(site.history.hour, 0, 27.0, GAP, GAP)
    assert site.levels((GAP, 0)) == "cut_out"


def test_a_ten_minute_cut_out_outlasts_its_own_hours_lower_mean():
    site = Site()
    site.levels((15, 0))
    assert site.alerts.trip_station(70, 0, 24.9, GAP, False) == []
    assert [alert.level for alert in site.alerts.trip_station(70, 0, 25.0, GAP, False)] == [
        Level.CUT_OUT
    ]
    assert site.levels((18, 0), (18, 0)) == "cut_out clear"


def test_a_silent_network_is_no_data_but_keeps_its_danger():
    calm, stormy = Site(), Site()
    calm.levels((5, 0))
    stormy.levels((26, 1))
    assert [alert.level for alert in calm.alerts.fall_silent(4)] == [Level.NO_DATA]
    assert stormy.alerts.fall_silent(4) == []
    assert [(a.level, a.previous) for a in stormy.alerts.standing()] == [(Level.CUT_OUT,) * 2]


def test_limits_are_scaled_from_the_hub_to_the_sensors_hourly_mean():
    limits = Thresholds.of(line_of_stations(1, sensor_height=10, hub_height=100), AlertSettings())
    assert limits.cut_out == pytest.approx([16.815], abs=1e-3)
    assert limits.restart == pytest.approx([14.797], abs=1e-3)
    assert limits.ten_minute_cut_out == pytest.approx([17.992], abs=1e-3)


@pytest.mark.parametrize(
    ("site", "network", "expected"),
    [
        ({}, {"cut_out": 17}, (17, 14)),
        ({}, {"restart": 20}, (25, 20)),
        ({"cut_out": 20}, {"restart": 22}, (20, 17)),
        ({"cut_out": 28, "restart": 21}, {}, (28, 21)),
    ],
)
def test_a_sites_own_limits_override_the_networks(site, network, expected):
    limits = Thresholds.of(line_of_stations(1, **site), AlertSettings(peak_factor=1, **network))
    assert (*limits.cut_out, *limits.restart) == expected


def test_a_sites_restart_above_the_networks_cut_out_is_refused():
    with pytest.raises(InputError, match="station 'S0': restart 26 is above cut_out 25"):
        Thresholds.of(line_of_stations(1, restart=26), AlertSettings())


@pytest.mark.parametrize(
    ("given", "warning"), [({}, 0.25), ({"watch": "0.4"}, 0.4), ({"warning": 0.15}, 0.15)]
)
def test_warning_is_a_quarter_unless_it_or_a_higher_watch_is_set(given, warning):
    assert AlertSettings(**given).warning == warning
