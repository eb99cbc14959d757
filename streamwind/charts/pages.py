"""Templates in the house style, in which users' text stays text."""

from datetime import datetime
from functools import cache

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from streamwind.charts.fan import BANDS, LEVEL_COLOURS
from streamwind.charts.wording import counted, duration, share, shown


@cache
def templates(package: str) -> Environment:
    """Those in `package`'s folder `templates`, which may use `house.css` and `parts.html`."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader(__package__)]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"shown": shown, "when": _when, "counted": counted, "share": share}
    environment.filters["duration"] = duration
    environment.filters["into"] = lambda value, pattern: pattern.format(value)
    environment.globals |= {"bands": BANDS, "level_colours": LEVEL_COLOURS}
    return environment


def _when(time: datetime | str) -> str:
    moment = datetime.fromisoformat(time) if isinstance(time, str) else time
    return f"{moment.day} {moment:%b %Y, %H:%M}"
