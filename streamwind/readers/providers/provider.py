"""What can be said of a provider."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from streamwind.readers.files.table import Table


@dataclass(frozen=True)
class Provider:
    """Every pattern is searched for in `heading(table, file's name)`, line by line.

    `columns` say in plain words what a column holds; of two with one role, the first is read.
    `station` captures the station's name and `coordinates` each station's place. `reports` are
    spot observations: all that fall in an hour count alike, and one is enough.

    `offset` captures the clock's `hours` or `seconds` east of UTC. `units` are those that speeds
    come in unless --unit says otherwise; with several, it must. `unit_codes` and `bad_flags` are
    what its columns of units and of quality hold.
    """

    name: str
    signature: str
    columns: Mapping[str, str] = field(default_factory=dict)
    timezone: str | None = None
    offset: str | None = None
    local_time: bool = False
    units: tuple[str, ...] = ()
    unit_codes: Mapping[str, str] = field(default_factory=dict)
    bad_flags: tuple[str, ...] = ()
    stamp: str | None = None
    date_order: str | None = None
    minutes: int | None = None
    reports: bool = False
    station: str = r"(?i)^[^\w\n]*station(?: name| id)?[ \t]*[:=][ \t,;\"]*([^\t\n,;\"]*[^\s,;\"])"
    coordinates: str | None = None
    unpack: Callable[[Table], Table] | None = None
