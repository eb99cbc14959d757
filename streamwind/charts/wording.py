"""Figures as a page or the terminal says them."""


def counted(number: float, noun: str) -> str:
    """
    >>> counted(1, "hour"), counted(2.5, "hour"), counted(1200, "storm")
    ('1 hour', '2.5 hours', '1,200 storms')
    """
    return f"{number:,.10g} {noun}{'' if number == 1 else 's'}"


def shown(figure: float | None, style: str, missing: str = "–") -> str:
    """
    >>> shown(0.9, ".1%"), shown(None, ".1%"), shown(float("nan"), ".3f", missing="-")
    ('90.0%', '–', '-')
    """
    return missing if figure is None or figure != figure else format(figure, style)


def share(part: float) -> str:
    """A percentage with two significant digits.

    >>> share(0.1234), share(0.000456), share(1)
    ('12%', '0.046%', '100%')
    """
    return f"{float(f'{100 * part:.2g}'):g}%"


def duration(minutes: float) -> str:
    """
    >>> duration(45), duration(60), duration(100)
    ('45 min', '1 h', '1.7 h')
    """
    return f"{minutes:.0f} min" if minutes < 60 else f"{round(minutes / 60, 1):g} h"
