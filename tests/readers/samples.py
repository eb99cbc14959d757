"""Small series to put under a header."""

import pandas as pd


def hourly(header, *rows, first="2024-03-15 13:00", step="1h", separator=","):
    """A text with a time before each row. `header` may have a preamble, and names the time."""
    times = pd.date_range(first, periods=len(rows), freq=step)
    lines = (
        f"{time:%Y-%m-%d %H:%M}{separator}{row}" for time, row in zip(times, rows, strict=True)
    )
    return "\n".join([header, *lines, ""])
