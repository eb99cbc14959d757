"""Write each dashboard's JSON."""

import json
from pathlib import Path

from grafana_foundation_sdk.cog.encoder import JSONEncoder

from grafana import health, operations, quality

FOLDER = Path(__file__).parent / "dashboards"
DASHBOARDS = {"operations": operations, "quality": quality, "health": health}


def files() -> dict[Path, str]:
    return {
        FOLDER / f"{name}.json": json.dumps(module.build(), cls=JSONEncoder, indent=2) + "\n"
        for name, module in DASHBOARDS.items()
    }


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text)
        print(f"Wrote {path}")
