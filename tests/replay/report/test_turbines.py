"""What the report, the scores and the terminal say of a turbine's day."""

import re

import numpy as np
import pytest

from streamwind.cli.terminal import show_scores
from streamwind.engine.engine import Engine
from streamwind.engine.settings import EngineSettings
from streamwind.hours import iso_minute
from streamwind.network.readings import Reading
from streamwind.replay.run import replayed, write_files
from tests.engine.farm import MIDNIGHT, RATED, breeze, turbines

pytestmark = pytest.mark.filterwarnings("error", "ignore::ResourceWarning")

RISE = [*breeze(48, 12), *(np.linspace(14, 21.5, 18) + 1.5 * (-1) ** np.arange(18)).round(2)]
LULL = [*np.linspace(19, 12, 8), *breeze(36, 12)]


def replay(out, speeds, powers, count=1, **alerts):
    """The scores and the report's text. A power is for every turbine, or a list by turbine."""
    engine = Engine(turbines(count), EngineSettings(models=["persistence"], alerts=alerts))
    records = [
        Reading(station, MIDNIGHT + 10 * step, 10, (float(speed), None, None), power)
        for step, (speed, each) in enumerate(zip(speeds, powers, strict=True), 1)
        for station, power in enumerate(np.broadcast_to(each, count).tolist())
    ]
    scores = write_files(engine, replayed(engine, records), out)
    page = (out / "report.html").read_text("utf-8")
    assert not re.search(r"\b(nan|inf)\b|>\s*None\s*<", page)
    return scores, " ".join(re.sub("<[^>]*>", "", page).split())


def stop_at_21(out, running=RATED, stopped=0.0, **options):
    powers = [running] * len(RISE) + [stopped] * 9 + [running] * 36
    return replay(out, [*RISE, 21, *LULL], powers, **options)


def test_a_stop_at_21_after_a_watch_is_warned_of_and_no_false_alarm(tmp_path):
    scores, text = stop_at_21(tmp_path, warning=0.99)
    published = scores["published"]
    (stop,) = published["episodes"]
    assert (published["events"], stop["event"]) == ("stops", "stop")
    assert stop["notice_minutes"]["watch"] >= 30
    assert [published["watch"][key] for key in ("warned", "false")] == [1, 0]
    assert "turbines stopped? 0 of 1 " in text  # a watch is no page
    assert "only a ticket, came before 1." in text
    assert "Ten-minute wind, power, chance" in (tmp_path / "report.html").read_text("utf-8")


def test_the_headline_and_the_terminal_are_about_the_page(tmp_path, capsys):
    scores, text = stop_at_21(tmp_path, count=2, warning=0.1)
    show_scores(scores, tmp_path)
    terminal = " ".join(capsys.readouterr().out.split())
    for words in ("turbines stopped? 2 of 2, about", "“alarm above", "pages were false? 0 of "):
        assert words in text and words in terminal
    farm = scores["farms"]["ridge"]
    risk = farm["highest_risk"]
    assert (farm["stops"], farm["megawatts"]) == (2, 4)
    assert 0.05 < risk["megawatts_expected"] / 4 <= risk["probability"] < 1
    assert f"ridge {risk['probability']:.0%} {risk['megawatts_expected']:.1f}" in text
    assert f"{risk['probability']:.0%} chance of any stop" in terminal


def test_the_limit_that_a_stop_taught_is_reported(tmp_path):
    scores, text = replay(tmp_path, [*breeze(12, 20), 21, 21], [RATED] * 12 + [0.0] * 2)
    turbine = scores["stations"]["S0"]
    assert 19 < turbine["learned_cut_out"] < turbine["configured_cut_out"] == 25
    assert f"S0 25.0 {turbine['learned_cut_out']:.1f} 1 20.3" in text


def test_wind_past_the_limit_at_full_power_is_no_stop(tmp_path):
    speeds = [*RISE, 23, 25.2, 23, *LULL]
    scores, text = replay(tmp_path, speeds, [RATED] * len(speeds))
    published, turbine = scores["published"], scores["stations"]["S0"]
    assert (published["onsets"], turbine["stops"], published["by_wind"]["onsets"]) == (0, 0, 1)
    assert published["warning"]["false"] == published["warning"]["raised"] > 0
    assert "No turbine stopped" in text
    assert "Ran on past the configured limit: S0 at 25.2" in text


def test_without_power_the_wind_is_said_to_reach_the_limit(tmp_path):
    speeds = [*RISE, 23, 25.2, 23, *LULL]  # no hour's mean reaches it
    scores, text = replay(tmp_path, speeds, [None] * len(speeds))
    assert (scores["published"]["onsets"], scores["alerts"]["onsets"]) == (1, 0)
    assert scores["stations"]["S0"]["stops"] is None
    assert "The wind reached the limit in 1 storm" in text
    assert "whether a turbine stopped is unknown" in text


def test_only_the_turbine_with_power_is_judged_by_it(tmp_path):
    scores, text = stop_at_21(tmp_path, [RATED, None], [0.0, None], count=2)
    assert scores["published"]["events"] == "both"
    assert [scores["stations"][station]["stops"] for station in ("S0", "S1")] == [1, None]
    assert "no power" in text


def test_power_that_falls_at_9_is_no_stop(tmp_path):
    scores, text = replay(tmp_path, breeze(90, 9), [RATED] * 60 + [0.0] * 30)
    assert (scores["stations"]["S0"]["stops"], scores["published"]["episodes"]) == (0, [])
    assert scores["published"]["hours_counted"] == pytest.approx(65 / 6, abs=0.01)
    assert "No turbine stopped" in text


def test_a_turbine_parked_through_a_storm_has_no_stop_and_no_false_page(tmp_path):
    speeds = [*RISE, 24, 27, 24, *LULL]
    scores, text = replay(tmp_path, speeds, [RATED] * 12 + [-3.0] * (len(speeds) - 12))
    page = scores["published"]["warning"]
    assert (scores["published"]["onsets"], page["raised"], page["false"]) == (0, 0, 0)
    assert page["raised_while_idle"] > 0
    assert "for a turbine that was not running" in text


@pytest.mark.parametrize(("after", "onsets", "spikes"), [(27.5, 1, 0), (8, 0, 1)])
def test_a_squall_counts_from_its_first_record_and_a_spike_never(tmp_path, after, onsets, spikes):
    speeds, first = [*breeze(48), 27, after, *breeze(10)], iso_minute(MIDNIGHT + 490)
    scores, _ = replay(tmp_path, speeds, [None] * len(speeds))
    assert [e["onset"] for e in scores["published"]["episodes"]] == [first] * onsets
    assert scores["stations"]["S0"]["spikes"] == spikes
