"""The files that users of release 0.1.0 still run: its rules, dashboards and configurations.

    git archive -9 -o tests/monitoring/stored/0.1.0.zip 7b96321 \\
        deploy grafana/dashboards README.md docs/{alerts,model,operations}.md
"""

import zipfile
from pathlib import Path

ARCHIVE = Path(__file__).with_name("stored") / "0.1.0.zip"
ROOT = zipfile.Path(ARCHIVE)


def unpack(folder):
    with zipfile.ZipFile(ARCHIVE) as archive:
        archive.extractall(folder)
    return folder
