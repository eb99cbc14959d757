"""Reading's time against pandas and its peak memory, and how soon a bomb is refused."""

import gzip
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.support import cpu_seconds, observation_files, report
from streamwind.errors import InputError
from streamwind.readers import read_observations

REPEATS = 5
LARGE = 95_000_000  # bytes
# The high-water mark of the command itself: `ru_maxrss` would count that of its parent too.
_CONVERT = """
import atexit, re, sys
from streamwind.cli.main import main
status = lambda: open("/proc/self/status").read()
atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", status())[1], file=sys.stderr))
main()
"""


def enlarged(dataset: str, path: Path, by_station: bool = False) -> Path:
    """Real rows, copied under new stations' names until they fill LARGE bytes."""
    (source,) = observation_files(dataset)
    header, *rows = gzip.decompress(source.read_bytes()).splitlines(keepends=True)
    copies = -(-LARGE // sum(map(len, rows)))
    marks = [b",%c" % letter for letter in b"ABCDEFGHIJKLMNOP"[:copies]]
    if by_station:
        lines = (row.replace(b",", mark, 1) for mark in marks for row in rows)
    else:
        lines = (row.replace(b",", mark, 1) for row in rows for mark in marks)
    text = b"".join(lines)
    path.write_bytes(header + text[: text.rindex(b"\n", 0, LARGE) + 1])
    return path


def one_mast(path: Path) -> Path:
    """Real wind, repeated as one station's minutes, so that no time occurs twice."""
    (source,) = observation_files("haute_borne_2014")
    wind = pd.read_csv(source, usecols=["speed", "direction"], dtype=str)
    wind = pd.concat([wind] * -(-LARGE // (25 * len(wind))))
    times = np.datetime64("2014-01-01T00:00:00") + 60 * np.arange(len(wind))
    wind.insert(0, "time", np.datetime_as_string(times, timezone="UTC"))
    text = wind.to_csv(index=False).encode()
    path.write_bytes(text[: text.rindex(b"\n", 0, LARGE) + 1])
    return path


def peak_bytes(path: Path) -> int:
    """Of the whole `convert` process, Python and its libraries included."""
    command = [sys.executable, "-c", _CONVERT, "convert", str(path)]
    done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    return 1024 * int(done.stderr.split()[-1])


def measure_large(name: str, path: Path) -> None:
    works = (lambda: read_observations([path]), lambda: pd.read_csv(path, parse_dates=["time"]))
    ours, pandas = np.min([list(map(cpu_seconds, works)) for _ in range(2)], 0)
    print(f"95 MB of {name}: {ours:.2f} s, and {pandas:.2f} s by pandas.read_csv")
    report("  time as a ratio to pandas.read_csv", ours / pandas, at_most=3)
    report("  peak memory as a ratio to the file", peak_bytes(path) / LARGE, at_most=5)


def main() -> None:
    (whole,) = observation_files("knmi_2012_2014")
    lines = gzip.decompress(whole.read_bytes()).splitlines(keepends=True)
    with tempfile.TemporaryDirectory() as folder:
        tenth, bomb = Path(folder, "tenth.csv.gz"), Path(folder, "bomb.csv.gz")
        tenth.write_bytes(gzip.compress(b"".join(lines[: len(lines) // 10]), 6))
        bomb.write_bytes(gzip.compress(bytes(1_000_000)) * 10_000)

        def refuse() -> None:
            with suppress(InputError):
                read_observations([bomb])
                raise SystemExit("the bomb was read")

        works = (
            lambda: read_observations([tenth]),
            lambda: read_observations([whole]),
            lambda: pd.read_csv(whole, parse_dates=["time"]),
        )
        # In turns, so that a busy spell slows all three alike.
        small, ours, pandas = np.min([list(map(cpu_seconds, works)) for _ in range(REPEATS)], 0)
        refusal = cpu_seconds(refuse)

    print(f"{len(lines) - 1:,} rows: {ours:.2f} s, and {pandas:.2f} s by pandas.read_csv")
    report("time as a ratio to pandas.read_csv", ours / pandas, at_most=3)
    report("time for ten times the rows, as a ratio", ours / small, at_most=13)
    print(f"a gzip file that unpacks to 10 GB is refused in {refusal:.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.csv")
        measure_large("hourly rows", enlarged("knmi_2012_2014", path))
        measure_large("turbines' ten-minute rows", enlarged("haute_borne_2014", path, True))
        measure_large("one station's minutes", one_mast(path))


if __name__ == "__main__":
    main()
