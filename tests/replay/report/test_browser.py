"""The report of a real `streamwind replay`, opened in Chromium."""

import json

import pandas as pd
import pytest

from streamwind import SimulatedStorm
from tests.browser import chromium
from tests.support import run_streamwind

NAMES = [
    "<b>A&B</b>",
    '"><script>alert(1)</script>',
    "<img src=x onerror=alert(1)>",
    r"$\frac{$ {{7*7}}",
    'Île "北"',
    "W" * 80,
]
SIDES = ["</svg><b>", "_west"]


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    wind = SimulatedStorm(n_stations=len(NAMES), hours=160)
    renamed = dict(zip((station.id for station in wind.stations), NAMES, strict=True))
    wind.to_frame().replace({"station": renamed}).to_csv(folder / "<b>wind.csv", index=False)
    places = pd.DataFrame(wind.stations)[["latitude", "longitude"]]
    places = places.assign(station=NAMES, name=NAMES[::-1], side=SIDES * 3)
    places.to_csv(folder / "stations.csv", index=False)
    models = [f"--model={name}" for name in ("adaptive", "spde:gamma", "offsite:gamma")]
    done = run_streamwind(
        "replay", "<b>wind.csv", "--stations=stations.csv", "--out=out", *models, cwd=folder
    )
    assert done.returncode == 0, done.stderr
    assert "Warning" not in done.stderr
    return folder / "out"


@pytest.fixture(scope="module")
def events():
    return {name: [] for name in ("console", "pageerror", "dialog", "request")}


@pytest.fixture(scope="module")
def page(out, events):
    with chromium() as browser:
        page = browser.new_page()
        for name, seen in events.items():
            page.on(name, lambda event, seen=seen: seen.append(event))
        page.goto((out / "report.html").as_uri(), wait_until="networkidle")
        page.evaluate("document.querySelectorAll('details').forEach(part => part.open = true)")
        yield page


def test_it_loads_with_no_error_and_no_other_request(page, events):
    assert [request.url for request in events["request"]] == [page.url]
    assert events["console"] + events["pageerror"] + events["dialog"] == []


def test_names_stay_text(page):
    assert page.locator("script, img, bdi *, svg b, pre *").count() == 0
    assert set(NAMES + SIDES) <= set(page.locator("bdi").all_text_contents())
    labels = page.locator(".map text").all_text_contents()
    assert {"<b>A&B</b>", 'Île "北"', r"$\frac{$ {{…"} <= set(labels)
    assert "<b>wind.csv" in page.locator("#data").inner_text()


def test_it_opens_with_the_figures_of_the_scores(page, out):
    scores = json.loads((out / "scores.json").read_text("utf-8"))
    ratio = scores["models"]["adaptive"]["horizons"]["1"]["crps_ratio"]
    onsets, pages = scores["published"]["onsets"], scores["published"]["warning"]
    warned, false, skill, _ = page.locator("#answer article").all_inner_texts()
    assert f"{abs(1 - ratio):.0%} {'lower' if ratio < 1 else 'higher'} at 1 h" in skill
    assert f"{pages['warned']} of {onsets}, about" in warned
    assert f"{pages['false']} of {pages['raised']}" in false


def test_every_section_has_its_charts(page):
    charts = {
        "#storms figure svg": 2,
        ".map svg": 3,  # the mesh, and the neighbours of two models
        ".roses svg": len(NAMES),
        "#scores figure svg": 2,
        "#calibration figure svg": 3 + 4,
        "#alerts figure > svg": 1,
    }
    assert {where: page.locator(where).count() for where in charts} == charts
    for link in page.locator("nav a").all():
        assert page.locator(link.get_attribute("href")).count() == 1


@pytest.mark.parametrize("width", [360, 1280])
def test_it_fits_the_screen_and_its_charts_can_be_read(page, width):
    page.set_viewport_size({"width": width, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    pixels = page.locator("svg text").evaluate_all(
        "texts => texts.map(text => parseFloat(text.style.fontSize)"
        " * Math.hypot(text.getScreenCTM().a, text.getScreenCTM().b))"
    )
    assert min(pixels) >= 8
