"""Why the page should not be taken at its word. Only this compares event time with the clock."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from streamwind.board.latest import MOST_STATIONS, Contents
from streamwind.board.view import Site, View
from streamwind.engine.alerts.levels import SILENT_AFTER

# All set by hand.
KAFKA_GONE_SECONDS = 10  # with no answer, as from a frozen broker
LATE_HOURS, TEN_MINUTE_LATE_HOURS = 2, 2 / 3  # a record's length and its grace, with some to spare
PAUSED_SECONDS = 120  # in a rehearsal
UNREADABLE_SECONDS = 3600  # for which a skipped record is mentioned
NAMED = 5  # networks in one notice


@dataclass(frozen=True)
class Notice:
    heading: str
    text: str
    grave: bool = False
    doubted: frozenset[str] = frozenset()
    """The networks whose levels may no longer be true."""


def notices(contents: Contents, shown: View, stale_after_hours: float, now: float) -> list[Notice]:
    """The gravest first. `now` is the wall clock, in seconds since 1970."""
    found = [*_of_kafka(contents, shown, now)]
    if contents.loaded:
        found += [
            *_of_age(contents, shown, stale_after_hours, now),
            *_of_gaps(contents, shown, now),
        ]
    return sorted(found, key=lambda notice: not notice.grave)


def duration(seconds: float) -> str:
    """
    >>> duration(45), duration(150), duration(3 * 3600 + 1900), duration(9e5)
    ('under a minute', '2 min', '3 h 31 min', '10 days')
    """
    hours, minutes = divmod(int(seconds // 60), 60)
    if hours >= 48:
        return f"{hours // 24:,} days"
    parts = [f"{count} {unit}" for count, unit in ((hours, "h"), (minutes, "min")) if count]
    return " ".join(parts) or "under a minute"


def late_after(site: Site) -> float:
    """Hours."""
    return TEN_MINUTE_LATE_HOURS if site.status.ten_minute_wind else LATE_HOURS


def _of_kafka(contents: Contents, shown: View, now: float) -> Iterator[Notice]:
    everything, cause = frozenset(shown.networks), f" ({contents.trouble})" * bool(contents.trouble)
    if contents.answered is None and not cause:
        yield Notice("Connecting to Kafka", "No level is known yet.", doubted=everything)
    elif contents.answered is None:
        yield Notice("Kafka is unreachable", f"No level is known{cause}.", True, everything)
    elif cause or now - contents.answered > KAFKA_GONE_SECONDS:
        silence = duration(now - contents.answered)
        text = f"Nothing below is being updated. No answer for {silence}{cause}."
        yield Notice("Kafka is unreachable", text, True, everything)


def _of_age(contents: Contents, shown: View, stale_after: float, now: float) -> Iterator[Notice]:
    ages: dict[str, dict[str, float]] = defaultdict(dict)
    for name, sites in shown.networks.items():
        heard = [site.status.speed_time for site in sites if site.status.speed_time is not None]
        if not heard:
            ages["none"][name] = 0
            continue
        age, idle = now - 3600 * max(heard), now - contents.published.get(name, now)
        late = age > 3600 * min(map(late_after, sites))
        if math.isinf(stale_after):
            if late and idle > PAUSED_SECONDS:
                ages["paused"][name] = idle
        elif age > 3600 * min(stale_after, SILENT_AFTER):  # the hours that a level is about
            ages["old"][name] = age
        elif late:
            ages["late"][name] = age
    check = "Check the feed and the worker."
    wording = {
        "old": ("The data is old", "The newest wind of {} is {} old, so its levels are stale."),
        "late": ("The wind is late", "The newest wind of {} is {} old."),
        "paused": ("The rehearsal has stopped", "Nothing new has come from {} for {}."),
        "none": ("No wind yet", "No reading has come from {}."),
    }
    for kind, found in ages.items():
        heading, pattern = wording[kind]
        span = "at least " * (len(found) > 1) + duration(min(found.values()))
        text = f"{pattern.format(_some(list(found)), span)} {check}"
        yield Notice(heading, text, kind == "old", frozenset(found))


def _of_gaps(contents: Contents, shown: View, now: float) -> Iterator[Notice]:
    if contents.missing_topics:
        text = f"{', '.join(contents.missing_topics)}: not there, or this login may not read it."
        yield Notice("A topic is missing", f"{text} Has a worker started?")
    if partial := [name for name in shown.without_status if name in contents.published]:
        text = f"Levels of {_some(partial)} are from recent alerts alone, or else unknown."
        yield Notice("No status", f"{text} Look for status_unavailable in the worker's log.")
    if not shown.sites:
        yield Notice("No stations", "No worker has published under this topic_prefix.")
    if contents.overflowed:
        text = f"It holds {MOST_STATIONS:,} stations and farms, and has dropped the rest."
        yield Notice("The board is full", text, grave=True)
    if contents.unreadable_at and now - contents.unreadable_at < UNREADABLE_SECONDS:
        text = "Something other than a worker may be writing to the service's topics."
        yield Notice("An unreadable record was skipped", text)


def _some(names: list[str]) -> str:
    more = len(names) - NAMED
    return ", ".join(f"“{name}”" for name in names[:NAMED]) + f" and {more} more" * (more > 0)
