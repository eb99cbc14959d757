"""One network's intake and engine together, with no broker."""

import functools

from hypothesis import given, settings
from hypothesis import strategies as st

from streamwind.datasets.storm import START, simulate
from streamwind.engine import snapshot
from streamwind.engine.settings import EngineSettings
from streamwind.network.readings import Reading
from streamwind.service.stream import NetworkStream, Uncommitted
from tests.support import line_of_stations

NETWORK = line_of_stations(4)
SETTINGS = EngineSettings(models=("adaptive",), samples=3)
NOW = 3600.0 * (START + 50_000)
# The first storm, with a station that is out for long enough not to be waited for.
HOURS = [
    [
        Reading(s, 60 * hour.hour, 60, (hour.speed[s], hour.direction[s], hour.gust[s]))
        for s in range(4)
        if s != 1 or not 126 <= hour.hour - START < 132
    ]
    for hour in list(simulate(NETWORK, 144))[124:]
]
READINGS = [reading for hour in HOURS for reading in hour]


def new_stream():
    return NetworkStream(NETWORK, SETTINGS, 600, NOW)


def restarted(stream):
    states = stream.export_state(), stream.engine.export_state()
    successor = new_stream()
    successor.restore_state(*(snapshot.decode(snapshot.encode(state)) for state in states))
    successor.uncommitted = stream.uncommitted
    return successor


def take(stream, readings):
    for reading in readings:
        stream.take(reading, {"hour": reading.hour}, NOW)
        while stream.close_next(NOW, caught_up=False):
            pass
    return stream


def catch_up(stream, now=NOW + 1):
    """What the stream has published since this was last called."""
    while stream.close_next(now, caught_up=True):
        pass
    stream.catch_up(now)
    work, stream.uncommitted = stream.uncommitted, Uncommitted()
    return work.forecasts, work.alerts, work.strays


@functools.cache
def undisturbed():
    forecasts, alerts, strays = catch_up(take(new_stream(), READINGS))
    assert len(forecasts) == 4 * len(HOURS) and "cut_out" in {a["level"] for a in alerts}
    return forecasts, alerts, strays


@st.composite
def untidy_feeds(draw):
    """With late, corrected, stray and 10-minute readings thrown in anywhere."""
    feed = list(READINGS)
    for _ in range(8):
        place, ahead = draw(st.integers(0, len(feed) - 1)), draw(st.integers(-5, 2) | st.just(900))
        minutes, speed = draw(st.sampled_from([10, 60])), draw(st.sampled_from([None, 3.0, 28.0]))
        end = 60 * (feed[place].hour + ahead)
        feed.insert(place, Reading(draw(st.integers(0, 3)), end, minutes, (speed, None, None)))
    return feed


@settings(max_examples=15)
@given(untidy_feeds(), st.integers(0, len(READINGS)))
def test_restoring_state_after_any_record_changes_no_later_output(feed, place):
    successor = restarted(take(new_stream(), feed[:place]))
    assert catch_up(take(successor, feed[place:])) == catch_up(take(new_stream(), feed))


@settings(max_examples=15)
@given(st.randoms(use_true_random=False))
def test_order_within_an_hour_and_duplicates_change_nothing(chance):
    feed = []
    for hour in HOURS:
        records = hour + chance.choices(hour + feed[-4:], k=3)
        feed += chance.sample(records, len(records))
    assert catch_up(take(new_stream(), feed)) == undisturbed()


def test_a_live_feed_gives_the_forecasts_of_its_backlog_and_no_backfill():
    stream = new_stream()
    issued = [catch_up(take(stream, hour), NOW + 601) for hour in HOURS]
    assert [forecast for forecasts, _, _ in issued for forecast in forecasts] == undisturbed()[0]
    changes = [a | {"backfill": False} for a in undisturbed()[1] if a["level"] != a["previous"]]
    assert [alert for _, alerts, _ in issued for alert in alerts] == changes


def ten_minutes(hour, speeds):
    """The first station's means; the other three report a calm hour with its last."""
    start = 60 * (START + hour - 1)
    own = [Reading(0, start + 10 * i, 10, (v, None, None)) for i, v in enumerate(speeds, 1)]
    return own + [Reading(s, start + 60, 60, (5.0, None, None)) for s in (1, 2, 3) if len(own) == 6]


def test_a_ten_minute_cut_out_is_raised_once_and_holds_until_an_hour_below_restart():
    stream, levels = new_stream(), []
    for hour, speeds in [
        (0, [9] * 6),
        (1, [9, 24.9]),
        (1, [9, 24.9, 25]),
        (1, [9, 24.9, 25, 9, 9, 9]),
        (2, [9] * 6),
    ]:
        _, alerts, _ = catch_up(take(stream, ten_minutes(hour, speeds)))
        levels.append([(alert["level"], alert["backfill"]) for alert in alerts])
    assert levels[:4] == [[], [], [("cut_out", False)], []]
    assert [level for level, _ in levels[4]] == ["clear"]


def test_a_network_that_falls_silent_in_a_storm_keeps_its_levels():
    stream = new_stream()
    catch_up(
        take(
            stream, [Reading(s, 60 * START, 60, (30.0 if s else 5.0, None, None)) for s in range(4)]
        )
    )
    _, alerts, _ = catch_up(stream, NOW + 86_400)
    assert [(alert["station"], alert["level"]) for alert in alerts] == [("S0", "no_data")]
    assert catch_up(stream, NOW + 2 * 86_400) == ([], [], [])
