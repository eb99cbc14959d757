"""What the pager gets, from real engines through real Prometheus and Alertmanager.

Each test has a network of its own on one worker.
"""

import re
import time
from datetime import UTC, datetime

import numpy as np
import pytest

from simulators.rig import wait_for
from simulators.webhook import MISSED_SECONDS, Printer
from streamwind.engine.settings import AlertSettings
from tests.monitoring.pager import SPEED_UP
from tests.monitoring.tools import ODD_NAMES
from tests.service.metrics.worker import CHEAP
from tests.support import readings

CALM = [5.0, 5.4, 4.8, 5.2, 5.1]
STORM = [8.0, 14.0, 19.0, 23.0, 28.0]
REHEARSAL = CHEAP.model_copy(update={"alerts": AlertSettings(stale_after_hours=np.inf)})


def wind(ago, *columns):
    """Each station's speeds, hour by hour until so many hours ago."""
    last = int(time.time() // 3600) - ago
    rows = list(zip(*columns, strict=True))
    return [readings(last - len(rows) + 1 + n, row) for n, row in enumerate(rows)]


@pytest.mark.parametrize("settings", [CHEAP, REHEARSAL], ids=["live", "rehearsal"])
def test_a_two_day_old_storm_that_arrives_hour_by_hour_pages_only_in_a_rehearsal(room, settings):
    rehearsed = settings is REHEARSAL
    name = f"old-{rehearsed}"
    worker = room.worker(name, {"A": {}}, settings)
    hours = wind(48, [*STORM, 29.0])
    for some in (hours[:-2], hours[-2:-1], hours[-1:]):
        room.show(worker, some)
    assert worker.by_station("alert_level", network=name) == {"A": 4}
    if rehearsed:
        room.until(lambda: ("CutOutReached", "A") in room.alerts(name), "the page")
    else:
        room.until(lambda: room.alerts(name), "the stalled feed's page")
        assert room.alerts(name) == room.ever_raised(name) == {("ForecastsStalled", None)}


def test_a_second_site_is_a_new_incident_and_forty_turbines_of_a_farm_are_one(room):
    turbines = {f"T{n:02}": {"farm": "Ridge", "rated_power": 2000} for n in range(40)}
    worker = room.worker("sites", {"A": {}, "B": {}, **turbines})
    rising = [*STORM[:-1], 21.0, 28.0]
    hours = wind(0, [*STORM, 29.0], [*CALM[:2], 9.0, 14.0, 17.0, 27.0], *[rising] * 40)

    def incidents():
        pagerduty = {body["dedup_key"] for body in room.about("pagerduty", "sites")}
        return len(pagerduty), len({body["alias"] for body in room.about("opsgenie", "sites")})

    room.show(worker, hours[:-1])
    room.until(lambda: ("CutOutReached", "A") in room.alerts("sites"), "the first site")
    assert ("CutOutWarning", "B") not in room.alerts("sites")
    room.show(worker, hours[-1:])
    reached = {("CutOutReached", station) for station in worker.engine.network.ids}
    room.until(lambda: reached <= room.alerts("sites") and min(incidents()) >= 3, "the others")
    assert incidents() == (3, 3)
    assert not room.alerts("sites", "resolved")

    def farms_page():
        texts = [body["attachments"][0]["text"] for body in room.about("slack", "sites")]
        return next((text for text in texts if "80 alerts in all" in text), None)

    lines = room.until(farms_page, "the farm's page").splitlines()
    assert len(lines) == 12
    assert "At risk in the farm: 80.0 MW expected, 80.0 MW at the 90% quantile." in lines[0]


def test_a_page_says_where_how_likely_how_strong_what_is_at_risk_and_as_of_when(room):
    worker = room.worker("coast", {"T1": {"name": "North Cape", "rated_power": 3000}})
    hours = wind(1, [12.0, 15.0, 18.0, 21.0, 23.2])
    room.show(worker, hours)
    (chance,) = worker.engine.alerts.probability
    figures = (
        f"North Cape, network coast. Chance of cut-out within three hours: {chance:.0%}. "
        "Wind: 23.2 m/s. Limit: 23.4 m/s. "
        f"At risk: {3 * chance:.1f} MW expected, 3.0 MW at the 90% quantile. "
        f"As of {datetime.fromtimestamp(3600 * hours[-1].hour, UTC):%Y-%m-%d %H:%M} UTC."
    )
    title = "T1 is likely to reach cut-out within three hours"
    runbook = "Start the site's high-wind procedure and plan for the loss of its output."
    text = f"CutOutWarning: {figures}\n{runbook}"

    def first(system):
        return room.until(lambda: room.about(system, "coast"), system)[0]

    (slack,) = first("slack")["attachments"]
    assert (slack["title"], slack["text"], slack["fallback"]) == (
        title,
        text,
        f"{title}. {figures}",
    )
    assert first("pagerduty")["payload"]["summary"] == f"{title}. {figures}"
    assert (first("opsgenie")["message"], first("opsgenie")["description"]) == (title, text)
    assert first("webhook")["alerts"][0]["annotations"]["description"] == figures

    room.show(worker, wind(0, [9.0]))
    key = first("pagerduty")["dedup_key"]

    def resolutions():
        bodies = list(room.received["pagerduty"])
        return [b for b in bodies if (b["dedup_key"], b["event_action"]) == (key, "resolve")]

    assert room.until(resolutions, "the all-clear")[0]["payload"]["summary"] == f"Resolved: {title}"


def test_names_stay_text_in_a_page(room):
    names = [*ODD_NAMES, "<!channel>"]
    worker = room.worker("odd", {name: {"farm": name} for name in names})
    room.show(worker, wind(0, *[STORM] * len(names)))
    room.until(lambda: len(room.about("slack", "odd")) >= len(names), "Slack")
    room.until(lambda: len(room.about("pagerduty", "odd")) >= len(names), "PagerDuty")
    summaries = "\n".join(body["payload"]["summary"] for body in room.about("pagerduty", "odd"))
    for name in names:
        assert f"{name}, farm {name}, network odd. Chance" in summaries
    slack = [body["attachments"][0] for body in room.about("slack", "odd")]
    words = " ".join(message[part] for message in slack for part in ("title", "text", "fallback"))
    assert "&lt;b&gt;A&amp;B&lt;/b&gt;" in words
    assert not re.search("[<>]", words)


def test_a_turbine_without_a_sensor_is_no_ticket_and_a_silent_ones_outlasts_a_backlog(room):
    worker = room.worker("quiet", {"heard": {}, "never": {}, "silent": {}})
    gap = [np.nan] * 5
    hours = wind(0, [*CALM, *CALM], [*gap, *gap], [*CALM[:3], *gap, np.nan, np.nan])
    ticket = {("StationSilent", "silent")}
    room.show(worker, hours[:-2])
    room.until(lambda: room.alerts("quiet", receiver="tickets"), "the ticket")
    room.show(worker, hours[-2:-1], backfill=True)
    assert room.monitoring.now('ALERTS{alertname="StationSilent", network="quiet"}') == [1]
    room.show(worker, hours[-1:])
    assert room.ever_raised("quiet") - {("ForecastsStalled", None)} == ticket
    assert not room.alerts("quiet", "resolved", "tickets")


def test_five_hour_old_wind_does_not_look_fresh_and_its_page_is_dated(room):
    worker = room.worker("late", {"A": {}})
    hours = wind(5, STORM)
    room.show(worker, hours)
    gauges = "observed_speed|hourly_speed|forecast_speed|cut_out_probability"
    assert (
        room.monitoring.now(f'count({{__name__=~"streamwind_({gauges}).*", network="late"}})') == []
    )
    assert room.monitoring.now('streamwind_data_age_seconds{network="late"}')[0] >= 5 * 3600
    page = room.until(lambda: room.about("pagerduty", "late"), "the page")[0]
    as_of = datetime.fromtimestamp(3600 * hours[-1].hour, UTC)
    assert page["payload"]["summary"].endswith(f"As of {as_of:%Y-%m-%d %H:%M} UTC.")


def test_ten_minutes_without_prometheus_send_no_all_clear_and_the_heartbeat_stops(room):
    def beats():
        return sum(n["receiver"] == "heartbeat" for n in list(room.received["webhook"]))

    room.show(room.worker("outage", {"A": {}}), wind(0, STORM))
    room.until(lambda: ("CutOutReached", "A") in room.alerts("outage"), "the page")
    before = beats()
    room.until(lambda: beats() >= before + 2, "two heartbeats")
    stopped = time.monotonic()
    room.monitoring.stop("prometheus")
    try:
        time.sleep(MISSED_SECONDS / SPEED_UP)
        last = beats()
        room.until(lambda: room.alerts("outage", "resolved"), "the page to lapse")
        assert (time.monotonic() - stopped) * SPEED_UP > 10 * 60
        assert beats() == last
    finally:
        room.monitoring.start_prometheus()


def test_the_printer_tells_when_the_heartbeat_stops_and_when_it_is_back(capsys):
    printer, printed = Printer(missed_seconds=0.1), []
    wait_for(lambda: printed.extend(capsys.readouterr().out.splitlines()) or printed, "the news")
    printer.missed_seconds = 3600
    printer({"receiver": "heartbeat"})
    printed += capsys.readouterr().out.splitlines()
    assert [line.split()[:2] for line in printed] == [["pager", "firing"], ["pager", "resolved"]]
