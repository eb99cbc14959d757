"""Reading speed against pandas, how it grows with the rows, and how soon a bomb is refused."""

import gzip
import tempfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.support import cpu_seconds, observation_files, report
from streamwind.errors import InputError
from streamwind.readers import read_observations

REPEATS = 5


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
    report("time as a ratio to pandas.read_csv", ours / pandas, at_most=4)
    report("time for ten times the rows, as a ratio", ours / small, at_most=13)
    print(f"a gzip file that unpacks to 10 GB is refused in {refusal:.2f} s")


if __name__ == "__main__":
    main()
