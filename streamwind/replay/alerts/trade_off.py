"""What other settings of a level would have gained and cost, and which to choose."""

from typing import Any

import numpy as np

from streamwind.engine.alerts.alert import Level
from streamwind.engine.settings import AlertSettings
from streamwind.network import Network
from streamwind.replay.alerts.pages import Groups, Pages
from streamwind.replay.alerts.timeline import Window, within
from streamwind.replay.alerts.verification import REACH, Outcomes, Verification
from streamwind.replay.skill import ratio

SETTINGS = (0.02, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
MONTH = 730.5  # hours

# All by judgement.
BUDGETS = (0.5, 1, 2, 5, 10)  # false pages a month
TICKETS_PER_PAGE = 3  # a false ticket wakes nobody, so more of them can be borne
MOST_FALSE_TIME = 0.05  # a level that stands falsely for longer is soon ignored
ENOUGH_STORMS = 20  # a share of them then has a standard error of at most 0.11
ENOUGH_PAGES = 10  # that a budget allows in the run; their count is then good to a third


class TradeOff:
    """Replays the chances through the engine's deadband, with each setting in turn."""

    def __init__(self, network: Network, settings: AlertSettings) -> None:
        groups, self._watch = Groups(network), settings.watch
        tried = sorted({*SETTINGS, settings.watch, settings.warning})
        self._pages = {setting: Pages(groups) for setting in tried}
        self._false_minutes = dict.fromkeys(tried, 0)
        self._followed = np.zeros(2)  # in minutes: as it was, and as the chances had it

    def add(self, window: Window, outcomes: Outcomes) -> None:
        rows = window.judged
        cells, minutes, near = window.cells[rows], outcomes.minutes[rows], outcomes.near[rows]
        held, counted, quiet = cells["held"].copy(), minutes > 0, minutes * ~near
        for setting, pages in self._pages.items():
            alarm = held >= setting
            pages.add(alarm, counted, near)
            self._false_minutes[setting] += int(quiet[alarm].sum())
        foretold = (cells["chance"] >= self._watch) & (cells["level"] < Level.CUT_OUT)
        if foretold.any():
            followed = within(outcomes.event, -REACH, -1)[rows]
            self._followed += np.array([followed, cells["chance"]])[:, foretold] @ minutes[foretold]

    def summary(self, verification: Verification, hours: int) -> dict[str, Any]:
        onsets = verification.onsets
        rows = [
            {
                "probability": setting,
                "warned": sum(onset.held >= setting for onset in onsets),
                "false": self._pages[setting].false,
                "false_a_month": ratio(self._pages[setting].false, hours / MONTH),
                "false_time": ratio(false_minutes, verification.minutes),
                **verification.rule(false_minutes),
            }
            for setting, false_minutes in self._false_minutes.items()
        ]
        followed, expected = (self._followed / 60).round(2).tolist()
        return {
            "hours_followed": followed,
            "hours_followed_expected": expected,
            "trade_off": rows,
            "recommended": recommended(rows, verification.storms, hours / MONTH),
        }


def recommended(rows: list[dict[str, Any]], storms: int, months: float) -> list[dict[str, Any]]:
    """For each budget, the lowest settings that kept within it. It takes a month to say."""
    advice = []
    for budget in BUDGETS if months >= 1 and rows[0]["false_time"] is not None else ():
        warning, watch = _lowest(rows, budget), _lowest(rows, TICKETS_PER_PAGE * budget)
        advice.append(
            {
                "false_pages_a_month": budget,
                "warning": warning,
                "watch": watch if warning else None,
                "thin_evidence": storms < ENOUGH_STORMS or budget * months < ENOUGH_PAGES,
            }
        )
    return advice


def _lowest(rows: list[dict[str, Any]], budget: float) -> float | None:
    """All above it must keep within it too: a very low level has few spells, but endless ones."""
    lowest = None
    for row in reversed(rows):
        if row["false_a_month"] > budget or row["false_time"] > MOST_FALSE_TIME:
            break
        lowest = row["probability"]
    return lowest
