"""Which station of a wide table a column belongs to, though its name differs from the speed's."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

from streamwind.readers.names.labels import words


@dataclass(frozen=True)
class StationMark:
    """`identifying` are the fewest first words of a station's name that no other begins with."""

    station: str
    identifying: list[str]

    def remainder(self, name: list[str]) -> list[str] | None:
        """A column's words less the station's, or None if they don't name the station."""
        for start in range(len(name)):
            if name[start : (end := start + len(self.identifying))] == self.identifying:
                others = words(self.station)[len(self.identifying) :]
                return [word for word in name[:start] + name[end:] if word not in others]
        return None


def station_marks(stations: Collection[str]) -> dict[str, StationMark]:
    """
    >>> station_marks(["T1_Ambient", "T2_Ambient"])["T1_Ambient"].remainder(["t", "1", "power"])
    ['power']
    """
    names = {station: words(station) for station in stations}
    starts = {s: [name[: end + 1] for end in range(len(name))] for s, name in names.items()}
    uses = Counter(tuple(start) for own in starts.values() for start in own)
    return {
        station: StationMark(station, next((s for s in own if uses[*s] == 1), names[station]))
        for station, own in starts.items()
    }
