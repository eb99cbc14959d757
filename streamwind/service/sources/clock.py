"""From a source's way of writing a time to seconds since 1970."""

from datetime import datetime, tzinfo
from typing import Any

from streamwind.service.records.decoding import BadRecord, Reason, as_number

# From 1973 to 5138, counts of s, ms, µs and ns can't be mistaken for each other.
_EARLIEST, _PER_SECOND = 1e8, (1, 1e3, 1e6, 1e9)
_SKEW_SECONDS = 300  # between a station's clock and its producer's; set by hand


class Clock:
    """Reads one partition's times in order, which tells the autumn's repeated hour apart."""

    def __init__(self, zone: tzinfo | None) -> None:
        self._zone = zone
        self._last: dict[str, float] = {}

    def seconds(self, time: Any, station: str, sent: float) -> float:
        """`sent` is the record's timestamp in Kafka."""
        if (epoch := as_number(time)) is not None:
            for per_second in _PER_SECOND:
                if _EARLIEST <= epoch / per_second < 1000 * _EARLIEST:
                    return epoch / per_second
        try:
            parsed = datetime.fromisoformat(str(time).strip().upper())
        except ValueError:
            raise _invalid("it is neither ISO 8601 nor epoch s, ms, µs or ns") from None
        if not 1973 <= parsed.year <= 5000:
            raise _invalid("its year cannot be right")
        if parsed.tzinfo:
            return parsed.timestamp()
        if self._zone is None:
            raise _invalid("it has no offset from UTC; give the source a timezone")
        first, second = (parsed.replace(tzinfo=self._zone, fold=n).timestamp() for n in (0, 1))
        if second < first:
            raise _invalid(f"the clocks of {self._zone} skipped it")
        last = self._last.get(station)
        repeated = sent < second + 3600 if last is None else first <= last <= second
        self._last[station] = second if repeated and second <= sent + _SKEW_SECONDS else first
        return self._last[station]


def _invalid(cause: str) -> BadRecord:
    return BadRecord(Reason.INVALID_TIME, cause)
