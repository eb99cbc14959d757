"""When hours close and alerts go out, through a real broker."""

import time
from datetime import UTC, datetime

from streamwind.datasets.storm import START, simulate
from streamwind.engine.settings import EngineSettings
from streamwind.hours import hour_of
from streamwind.network.readings import hourly_records
from tests.service.site import LINE, calm, record, storm


def test_a_stray_time_is_a_dead_letter_and_later_hours_are_forecast_after_a_restart_too(site):
    strays = [record(0, 0, time="2099-01-01T00:00:00Z"), record(1, 2000)]
    site.send([*calm(range(6)), *strays])
    with site.serve(grace=0) as service:
        service.reach("forecast_rounds_total", 6)
    site.send(calm(range(6, 11)))
    with site.serve(grace=0) as service:
        service.reach("forecast_rounds_total", 5)
    site.send(calm(range(11, 16)))
    with site.serve(grace=0) as service:
        service.reach("forecast_rounds_total", 5)
    assert site.hours() == list(range(16))
    letters = [(letter["reason"], letter["offset"]) for letter in site.read("dead-letters")]
    assert letters == [("future_time", 30), ("stray_time", 31)]


def test_a_storm_at_four_of_five_stations_alerts_after_the_grace_and_the_fifth_is_late(site):
    site.send([*calm([0]), *storm([1], range(4))])
    with site.serve(grace=1) as service:
        service.reach("forecast_rounds_total", 2)
        site.send(storm([1], [4]))
        service.reach("observations_total", 1, outcome="late")
    assert site.levels("S3") == [("cut_out", False)]
    assert site.hours("S4") == [0, 1]


def test_a_station_that_never_reports_is_not_waited_for_and_is_forecast_from_its_neighbours(site):
    site.send(record(s, h, 2 + (h + s) % 3 / 4) for h in range(6) for s in range(4))
    with site.serve(engine=EngineSettings(models=("adaptive",), samples=0)) as service:
        service.reach("forecast_rounds_total", 6)  # long before the grace of ten minutes
    assert site.hours("S4") == list(range(6))
    assert 1 < site.read("forecasts")[-1]["horizons"][0]["quantiles"]["0.5"] < 4
    assert site.levels("S4")[-1] == ("no_data", False)


def test_a_network_silent_for_a_week_is_no_data_and_then_resumes_with_its_gap_unfilled(site):
    now = hour_of(datetime.now(UTC)) - 1 - START
    before = list(range(now - 172, now - 168))
    site.send(calm(before))
    with site.serve(grace=1) as service:
        service.until(lambda: site.levels() == [("no_data", False)], "no_data")
        site.send(calm([now]))
        service.reach("forecast_rounds_total", 5)
    assert site.levels() == [("no_data", False), ("clear", False)]
    assert site.hours() == [*before, now]


def test_a_storm_that_began_while_the_service_was_down_pages_once_it_has_caught_up(site):
    site.send(calm(range(3)))
    with site.serve() as service:
        service.reach("forecast_rounds_total", 3)
    site.send(storm(range(3, 8)))
    with site.serve() as service:
        service.until(lambda: len(site.levels()) == 2, "the repeat")
        service.until(lambda: service.metric("alert_level") == 5 * 4, "the gauges")
        assert service.metric("backfill") == 0
    assert site.levels() == [("cut_out", True), ("cut_out", False)]


def test_a_storm_that_is_over_before_the_service_has_caught_up_pages_nobody(site):
    site.send([*calm(range(3)), *storm(range(3, 6)), *calm(range(6, 12))])
    with site.serve() as service:
        service.reach("forecast_rounds_total", 12)
    assert site.levels() == [("cut_out", True), ("clear", True)]


def test_a_sensor_that_dies_in_a_storm_keeps_its_level_while_its_gauges_show_its_age(site):
    site.send([*storm(range(2)), *calm(range(2, 10), range(1, 5))])
    with site.serve() as service:
        service.until(lambda: ("cut_out", False) in site.levels(), "the repeat")
        service.until(
            lambda: service.metric("last_forecast_timestamp_seconds") > 3600 * (START + 8)
        )
        age = service.metric("data_age_seconds", station="S0")
        assert service.metric("observed_speed_meters_per_second", station="S0") == 0
    assert {level for level, _ in site.levels()} == {"cut_out"}
    assert abs(age - (time.time() - 3600 * (START + 1))) < 600


def test_history_warms_a_new_network_up_and_only_its_standing_levels_are_published(site):
    asked = []

    def history(network):
        asked.append(network.name)
        return hourly_records(simulate(network, 136))  # up to the first storm's peak

    with site.serve() as service:  # a start with no history and no readings spoils nothing
        service.until(lambda: service.metrics.ready and site.state())
    with site.serve(history=history) as service:
        standing = service.until(lambda: site.read("alerts"), "the standing levels")
    site.send([*calm([135]), *storm([136])])
    with site.serve(history=history) as service:
        service.reach("forecast_rounds_total", 1)
    assert asked == [LINE.name]
    assert {(a["level"] == a["previous"], a["backfill"]) for a in standing} == {(True, False)}
    assert site.hours() == [136]
    assert {forecast["status"] for forecast in site.read("forecasts")} == {"ok"}
