"""Remake the pictures of the report: python -m docs.images.remake

The turbine's needs NREL's records, in the folder that STREAMWIND_DATA names.
"""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from streamwind import replay_frame
from tests.browser import chromium
from tests.support import ROOT, run_streamwind


def main() -> None:
    with TemporaryDirectory() as out:
        run_streamwind("demo", "--out", out, check=True)
        photograph(out, "#fans", "storms.png")

        shared = Path(os.environ.get("STREAMWIND_DATA", ROOT.parent / "shared"))
        turbine = shared / "data" / "nrel_turbine_2010_2015"
        wind = pd.read_csv(turbine / "observations.csv.gz")
        spring = wind[wind["time"].between("2011-03-15", "2011-04-24")]
        replay_frame(spring, turbine / "stations.csv", models=["adaptive"], out=out)
        photograph(out, "#ten-minutes", "stops.png")


def photograph(out: str, selector: str, name: str) -> None:
    """The legend and the first two charts of a part of the report."""
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1060, "height": 800}, device_scale_factor=1.5)
        page.goto(Path(out, "report.html").as_uri())
        part = page.locator(selector)
        part.evaluate(
            """part => {
                part.style.padding = "0.3rem 1rem 0";
                part.querySelectorAll("figure:nth-child(n+3)").forEach(figure => figure.remove());
            }"""
        )
        part.screenshot(path=Path(__file__).with_name(name))


if __name__ == "__main__":
    main()
