"""The opening says what the scores say, bad news too."""

import pytest

from streamwind.replay.report.alert_findings import network_storms
from streamwind.replay.report.findings import findings

NO_ALERTS = {
    "hours_followed": 0,
    "hours_followed_expected": 0,
    "onsets": 0,
    "events": "wind",
    "watch": {},
    "warning": {"raised": 0, "raised_while_idle": 0},
}


def answers(ratios=(1, 1, 1), margin=0.02, alerts=(), **figures):
    usual = {"cases": 1000, "coverage_90": 0.9, "over_q99": 0.01} | figures
    horizons = {
        str(h): usual
        | {"crps_ratio": r, "crps_ratio_interval": margin and [r - margin, r + margin]}
        for h, r in enumerate(ratios, 1)
    }
    models = {"persistence": {}, "ours": {"horizons": horizons}}
    scores = {"models": models, "published": NO_ALERTS | dict(alerts), "guidance": None}
    return [finding.answer for finding in findings(scores)[2:]]


@pytest.mark.parametrize(
    ("ratios", "margin", "answer"),
    [
        ((0.9, 0.85, 0.8), 0.02, "Yes, by 10–20%"),
        ((1.1, 1.1, 1.1), 0.02, "No, worse by 10%"),
        ((1.1, 1.0, 0.9), 0.02, "It depends on the horizon"),
        ((0.9, 0.85, 0.8), 0.3, "No clear difference"),
        ((0.9, 0.85, 0.8), None, "Too few days to tell"),
    ],
)
def test_skill_is_claimed_only_beyond_chance(ratios, margin, answer):
    assert answers(ratios, margin)[0] == answer


@pytest.mark.parametrize(
    ("figures", "answer"),
    [
        ({}, "Yes, closely"),
        ({"coverage_90": 0.76}, "No, they are too sure"),
        ({"coverage_90": 0.97}, "They are too cautious"),
        ({"over_q99": 0.05}, "They understate strong wind"),
        ({"cases": 50}, "Too few hours to tell"),
    ],
)
def test_calibration_is_judged_on_the_interval_and_the_tail(figures, answer):
    assert answers(**figures)[1] == answer


@pytest.mark.parametrize(
    ("followed", "expected", "word"),
    [(50, 125, "overstated"), (90, 40, "understated"), (90, 100, "Yes"), (0, 5, "Yes")],
)
def test_chances_of_cut_out_are_judged_once_there_are_enough(followed, expected, word):
    alerts = {"hours_followed": followed, "hours_followed_expected": expected}
    assert word in answers(alerts=alerts)[1]


def test_a_storms_row_counts_its_pages_apart_from_its_watches():
    onsets = [
        ("A", "2020-01-01T10:00:00Z", 24.0, 60, None),
        ("A", "2020-02-01T10:00:00Z", 25.0, 300, 240),
        ("B", "2020-02-01T20:00:00Z", 29.0, 60, 60),
        ("C", "2020-02-02T06:00:00Z", 26.0, None, None),
    ]
    storms = network_storms(
        [
            {
                "station": s,
                "onset": t,
                "storm": int(t[5:7]),
                "speed": v,
                "notice_minutes": {"watch": a, "warning": b},
            }
            for s, t, v, a, b in onsets
        ]
    )
    told = [
        (s.strongest["station"], s.paged, s.watched, s.onsets, s.notice_minutes) for s in storms
    ]
    assert told == [("B", 2, 2, 3, 150), ("A", 0, 1, 1, None)]
