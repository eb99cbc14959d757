import pytest

from streamwind.errors import InputError
from streamwind.readers import ReadOptions, read_observations


class Result:
    """A read, in forms that are short to assert on."""

    def __init__(self, observations):
        self.table, self.sites = observations.table, observations.stations
        self.report = "\n".join(line for report in observations.reports for line in report.lines())
        self.assumptions = "\n".join(observations.assumptions)
        self.minutes = list(observations.records["minutes"])
        self.times = list(self.table["time"].dt.strftime("%Y-%m-%d %H:%M"))
        self.stations = list(self.table["station"])
        self.speeds, self.directions, self.gusts = (
            [None if value != value else round(value, 2) for value in self.table[name]]
            for name in ("speed", "direction", "gust")
        )
        self.powers = [None if kw != kw else kw for kw in observations.records["power"]]


@pytest.fixture
def save(tmp_path):
    def save(content, name="mast.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(save):
    """Read paths, or texts and bytes saved as mast.csv."""

    def read(*files, **options):
        paths = [save(file) if isinstance(file, str | bytes) else file for file in files]
        return Result(read_observations(paths, ReadOptions(**options)))

    return read


@pytest.fixture
def refusal(read):
    """The message with which a read is refused."""

    def refusal(*files, **options):
        with pytest.raises(InputError) as caught:
            read(*files, **options)
        return str(caught.value)

    return refusal
