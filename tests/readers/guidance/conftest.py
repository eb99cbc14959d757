import pytest

from streamwind.readers import ReadOptions, read_guidance


class Result:
    """A read, in forms that are short to assert on."""

    def __init__(self, guidance):
        self.table = table = guidance.table
        self.report = "\n".join(line for report in guidance.reports for line in report.lines())
        self.runs, self.available, self.times = (
            list(table[name].dt.strftime("%Y-%m-%d %H:%M"))
            for name in ("run_time", "available_time", "time")
        )
        self.stations = list(table["station"])
        self.speeds, self.directions, self.gusts, self.spreads = (
            [None if value != value else round(value, 3) for value in table[name]]
            for name in ("speed", "direction", "gust", "spread")
        )


@pytest.fixture
def read(save):
    """Read paths, or texts and bytes saved as files."""

    def read(*files, stations=None, delay=None, **options):
        paths = [
            save(file, f"runs{number or ''}.csv") if isinstance(file, str | bytes) else file
            for number, file in enumerate(files)
        ]
        return Result(read_guidance(paths, stations, delay, ReadOptions(**options)))

    return read
