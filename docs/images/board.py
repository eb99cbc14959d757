"""Remake the README's picture of the board, from simulated wind: python -m docs.images.board"""

import time
from pathlib import Path

from simulators.stack import CONFIG
from streamwind.board.page import Page
from streamwind.config import load_config
from streamwind.datasets.storm import START
from tests.board.scenes import holding, published
from tests.browser import chromium

HOUR = 281.5  # as the second storm reaches the coast


def main() -> None:
    config = load_config(CONFIG).model_copy(update={"models": ("adaptive",), "samples": 0})
    (network,) = config.load_networks().values()
    latest = holding(*next(published(network, config, [HOUR], START)))
    html = Page(config, [network]).render(latest.copy(), time.time())
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1500, "height": 716}, device_scale_factor=1.2)
        page.set_content(html)
        page.screenshot(path=Path(__file__).with_name("board.png"))


if __name__ == "__main__":
    main()
