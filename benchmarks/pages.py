"""The levels that were published on hourly networks, beside a speed rule; and the forecasts' skill.

    python -m benchmarks.pages [DATASET]...

It runs the command as a user would, and the outside scorers judge what that wrote.
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.support import SHARED, false_pages, observation_files, replay_command, run_python

LIMITS = {
    "ireland_2017": 17,
    "bpa_2014h2": 22,
    "bpa_2012_2013_two_towers": 22,
    "knmi_2012_2014": 20,
}


def main() -> None:
    for dataset in sys.argv[1:] or LIMITS:
        (observations,), limit = observation_files(dataset), LIMITS[dataset]
        with tempfile.TemporaryDirectory() as folder:
            config = Path(folder) / "streamwind.toml"
            config.write_text(f"[alerts]\ncut_out = {limit}\npeak_factor = 1\n")
            out = replay_command(dataset, observations, Path(folder) / "out", "--config", config)
            alerts = SHARED / "verify_alerts.py", observations, out / "alerts.jsonl"
            print(f"{dataset}, at {limit} m/s\n{run_python(*alerts, '--limit', limit)}")
            print(false_pages(out))
            forecasts = SHARED / "verify.py", observations, out / "forecasts.parquet"
            print(run_python(*forecasts), flush=True)


if __name__ == "__main__":
    main()
