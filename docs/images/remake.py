"""Remake the README's picture from the demo's report: python -m docs.images.remake"""

from pathlib import Path
from tempfile import TemporaryDirectory

from tests.browser import chromium
from tests.support import run_streamwind


def main() -> None:
    with TemporaryDirectory() as out, chromium() as browser:
        run_streamwind("demo", "--out", out, check=True)
        page = browser.new_page(viewport={"width": 1060, "height": 800}, device_scale_factor=1.5)
        page.goto(Path(out, "report.html").as_uri())
        fans = page.locator("#fans")
        fans.evaluate(
            """fans => {
                fans.style.padding = "0.3rem 1rem 0";
                fans.querySelectorAll("figure:nth-child(n+3)").forEach(figure => figure.remove());
            }"""
        )
        fans.screenshot(path=Path(__file__).with_name("storms.png"))


if __name__ == "__main__":
    main()
