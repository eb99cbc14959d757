"""Records that are bad, repeated or odd, through a real broker."""

import json

from simulators.rig import wait_for
from streamwind.engine.settings import EngineSettings
from tests.service.site import calm, record, storm


def test_broken_records_become_dead_letters_and_all_are_committed(site):
    site.send([record(0, 0), b'{"station": "S1", "ti', b"\xff\xfe{}", record(1, 0)])
    with site.serve() as service:
        service.reach("observations_total", 2, outcome="accepted")
        service.reach("dead_letters_total", 2)
    letters = site.read("dead-letters")
    assert [(d["reason"], d["topic"], d["partition"], d["offset"]) for d in letters] == [
        ("invalid_json", site.name("observations"), 0, 1),
        ("invalid_utf8", site.name("observations"), 0, 2),
    ]
    assert [d["value"] for d in letters] == ['{"station": "S1", "ti', r"\xff\xfe{}"]
    wait_for(lambda: site.committed() == 4, "all four offsets")


def test_a_tombstone_is_counted_and_skipped_and_a_record_needs_no_key(site):
    site.producer.send(site.name("observations"), key=b"line", value=None)
    site.send([json.dumps(record(0, 0)).encode()])
    with site.serve() as service:
        service.reach("tombstones_total", 1)
        service.reach("observations_total", 1, outcome="accepted")
    assert site.read("dead-letters") == []


def test_unknown_stations_become_dead_letters_and_add_no_series(site):
    def series():
        return {line.rpartition(b" ")[0] for line in service.metrics.exposition().splitlines()}

    with site.serve() as service:
        site.send([*calm(range(2)), record("?", 0)])
        service.reach("forecast_rounds_total", 2)
        service.reach("dead_letters_total", 1, reason="unknown_station")
        before = series()
        site.send(record(f"-{number}", 2) for number in range(2000))
        service.reach("dead_letters_total", 2001, reason="unknown_station")
        assert series() == before
    assert [d["offset"] for d in site.read("dead-letters")] == list(range(10, 2011))


def test_a_record_near_the_brokers_limit_makes_a_dead_letter_that_fits(site):
    site.send([b"\x01" * 1_000_000, *calm([0])])
    with site.serve() as service:
        service.reach("forecast_rounds_total", 1)
    assert [letter["reason"] for letter in site.read("dead-letters")] == ["too_large"]


def test_a_duplicate_counts_once_and_a_correction_reaches_the_next_refit(site):
    with site.serve() as service:
        site.send([record(0, 0), record(0, 0), *calm([0], range(1, 5))])
        service.reach("forecast_rounds_total", 1)
        assert service.metric("observations_total") == 5
        assert service.metric("duplicate_observations_total") == 1

        # With no speed of its own in the next hour, persistence starts from the corrected one.
        site.send([record(0, 0, 15.0), record(0, 1, None), *calm([1], range(1, 5))])
        service.reach("forecast_rounds_total", 2)
        assert service.metric("observations_total", outcome="corrected") == 1
    forecasts = [f for f in site.read("forecasts") if f["station"] == "S0"]
    assert [round(f["horizons"][0]["quantiles"]["0.5"]) for f in forecasts] == [8, 15]


def test_missing_codes_and_knots_raise_no_alert(site):
    codes = [record(s, 1, code) for s, code in enumerate([9999, 999.9, -999, -99.99])]
    site.send([*calm([0]), *codes, record(4, 1, 30, unit="kn", direction=999)])
    with site.serve() as service:
        service.reach("forecast_rounds_total", 2)
        assert service.metric("set_aside_readings_total", fault="impossible") == 4
        service.until(lambda: round(service.metric("observed_speed_meters_per_second"), 2) == 15.43)
    assert site.read("alerts") == site.read("dead-letters") == []


def test_a_ten_minute_mean_at_cut_out_alerts_before_its_hour_closes(site):
    site.send([*calm([0]), record(2, 0, 26.0, time="2025-01-01T01:10:00Z", minutes=10)])
    with site.serve() as service:
        (alert,) = service.until(lambda: site.read("alerts"))
    assert (alert["station"], alert["level"], alert["backfill"]) == ("S2", "cut_out", False)
    assert site.hours() == [0]


def test_the_most_samples_allowed_fit_in_a_record(site):
    site.send(storm([0]))
    with site.serve(engine=EngineSettings(models=("adaptive",), samples=20_000)) as service:
        service.reach("forecast_rounds_total", 1)
    lengths = [len(h["samples"]) for f in site.read("forecasts") for h in f["horizons"]]
    assert lengths == [20_000] * 15
