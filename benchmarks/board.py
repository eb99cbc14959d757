"""How soon the board opens for 1,000 stations, each with ten-minute wind and a two-day fan.

The first opening draws every card, as in the seconds after every network has closed an hour. The
rival is the same bytes from a file, which is the browser's own share.
"""

import json
import tempfile
import time
from pathlib import Path

from benchmarks.support import report
from streamwind.board.page import Page
from streamwind.board.server import REUSE_SECONDS, BoardServer
from streamwind.datasets.storm import START
from streamwind.engine.settings import EngineSettings
from tests.board.scenes import holding, published
from tests.browser import chromium
from tests.engine.farm import turbines

FARMS, TURBINES, REPEATS = 100, 10, 3
SETTINGS = EngineSettings(models=["adaptive"], horizon=48, alerts={"stale_after_hours": "inf"})


def fleet():
    """One farm's records after a day of wind, under many networks' names."""
    statuses, forecasts, alerts = next(published(turbines(TURBINES), SETTINGS, [26], START))
    names = [f"network {number}" for number in range(FARMS)]

    def renamed(value, name):
        return json.dumps(json.loads(value) | {"network": name}).encode()

    return (
        {name + key: renamed(value, name) for name in names for key, value in statuses.items()},
        *([renamed(v, name) for name in names for v in values] for values in (forecasts, alerts)),
    )


def seconds_to_open(browser, url: str) -> float:
    """From the request until the page has loaded and been painted."""
    page = browser.new_page(viewport={"width": 1920, "height": 1080})
    page.goto(url)
    milliseconds = page.evaluate(
        """new Promise(done => requestAnimationFrame(
            () => setTimeout(() => done(performance.now()))))"""
    )
    assert page.locator(".station .median").count() == FARMS * TURBINES
    page.close()
    return milliseconds / 1000


def main() -> None:
    latest, times = holding(*fleet()), []
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        for _ in range(REPEATS):
            with BoardServer(Page(SETTINGS, []), latest, "127.0.0.1", 0) as server:
                first = seconds_to_open(browser, server.url)
                time.sleep(REUSE_SECONDS)
                again = seconds_to_open(browser, server.url)
                size = (copy := Path(folder, "board.html")).write_bytes(server.html())
            page, start = Page(SETTINGS, []), time.process_time()
            page.render(latest.copy(), time.time())
            drawing = time.process_time() - start
            times.append((first, again, seconds_to_open(browser, copy.as_uri()), drawing))
    first, again, static, drawing = map(min, zip(*times, strict=True))
    print(f"{FARMS * TURBINES:,} stations: {size / 1e6:.1f} MB of HTML, drawn in {drawing:.2f} s")
    print(f"first opening as a ratio to the same page from a file: {first / static:.2f}")
    report("seconds to open, with every card to draw", first, at_most=1)
    report("seconds to open again", again, at_most=1)


if __name__ == "__main__":
    main()
