"""Event time. An hour is the count of hours from 1970 to its end, in UTC."""

from datetime import UTC, datetime, timedelta

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
HOUR = timedelta(hours=1)


def hour_of(time: datetime) -> int:
    """The hour that contains an aware time: 13:10 and 14:00 both lie in the one ending at 14:00."""
    return -((EPOCH - time) // HOUR)


def time_of(hour: int) -> datetime:
    return EPOCH + int(hour) * HOUR


def iso(hour: int) -> str:
    """The end of an hour, as messages and files write it.

    >>> iso(393980)
    '2014-12-11T20:00:00Z'
    """
    return iso_minute(60 * hour)


def iso_minute(minute: int) -> str:
    """The same for a count of minutes.

    >>> iso_minute(60 * 393980 + 10)
    '2014-12-11T20:10:00Z'
    """
    return iso_second(60 * minute)


def iso_second(second: int) -> str:
    return (EPOCH + timedelta(seconds=int(second))).isoformat().replace("+00:00", "Z")
