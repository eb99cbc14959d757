"""What the report and the terminal both say of the alerts. It is about the level that pages."""

from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from statistics import median
from typing import Any

from streamwind.charts.wording import counted, duration, share
from streamwind.replay.alerts.trade_off import ENOUGH_STORMS, MONTH

Record = dict[str, Any]

EVENT_NOUNS = {"stops": "stop", "wind": "onset", "both": "stop or onset"}
USUAL_BUDGET = 2  # false pages a month, for the one recommendation that is said in words


@dataclass(frozen=True)
class Finding:
    question: str
    answer: str
    detail: str


@dataclass(frozen=True)
class NetworkStorm:
    """Onsets that followed one another across the network."""

    start: datetime
    strongest: Record
    onsets: int
    paged: int
    watched: int
    notice_minutes: float | None


def alert_findings(scores: Record) -> list[Finding]:
    stops = scores["published"]["events"] == "stops"
    question = f"Did a page come before the {'turbines stopped' if stops else 'storms'}?"
    return [
        Finding(question, *_pages(scores)),
        Finding("How many pages were false?", *_false_pages(scores)),
    ]


def network_storms(episodes: list[Record]) -> list[NetworkStorm]:
    """The strongest first."""
    storms = []
    for _, onsets in groupby(episodes, lambda onset: onset["storm"]):
        group = list(onsets)
        start = datetime.fromisoformat(group[0]["onset"])
        paged, watched = (
            [notice for onset in group if (notice := onset["notice_minutes"][level])]
            for level in ("warning", "watch")
        )
        strongest = max(group, key=lambda onset: onset["speed"])
        counts = len(group), len(paged), len(watched)
        storms.append(NetworkStorm(start, strongest, *counts, median(paged or [0]) or None))
    return sorted(storms, key=lambda storm: -storm.strongest["speed"])


def rule_speed(scores: Record, figures: Record) -> str:
    """The speed rule's threshold, as a share of the limit where the stations' limits differ."""
    limits = {station["configured_cut_out"] for station in scores["stations"].values()}
    if (speed := figures["rule_speed"]) is None:
        return "–"
    return f"{speed:.1f} m/s" if len(limits) == 1 else f"{speed / max(limits):.0%} of the limit"


def recommendation(scores: Record) -> str:
    """The levels for a usual budget of false pages, or why there are none."""
    published = scores["published"]
    if not published["recommended"]:
        return "It takes a month of wind, with any turbines running, to recommend levels."
    (advice,) = (r for r in published["recommended"] if r["false_pages_a_month"] == USUAL_BUDGET)
    budget = f"{counted(USUAL_BUDGET, 'false page')} a month"
    if advice["warning"] is None:
        return f"No setting of warning kept to {budget}."
    (row,) = (r for r in published["trade_off"] if r["probability"] == advice["warning"])
    onsets, noun = published["onsets"], EVENT_NOUNS[published["events"]]
    text = f"For at most {budget}, set warning = {advice['warning']:g}"
    text += f" and watch = {advice['watch']:g}."
    if onsets and not row["warned"]:
        text = f"Within {budget}, no setting of warning would have paged before any {noun}."
    elif onsets:
        text += f" A page would have come before {_of(row['warned'], onsets, noun)}"
        text += f" (the speed rule: {row['rule_warned']:,})."
    if advice["thin_evidence"]:
        months = counted(round(scores["hours"] / MONTH, 1), "month")
        text += f" The evidence is thin: {counted(published['storms'], 'storm')} in {months}."
    return text


def _pages(scores: Record) -> tuple[str, str]:
    published = scores["published"]
    page, ticket, onsets = published["warning"], published["watch"], published["onsets"]
    events, noun = published["events"], EVENT_NOUNS[published["events"]]
    if not onsets and events == "stops":
        detail = "No running turbine stopped in high wind."
        if reached := published["by_wind"]["onsets"]:
            detail += f" The wind reached the limit {_times(reached)}."
        return "No turbine stopped", detail
    if not onsets:
        return "No storm arose", "No station's wind rose to its limit after six hours below it."
    detail = f"A warning, the level that pages, came before {_of(page['warned'], onsets, noun)}."
    if page["rule_speed"] is not None:
        detail += f" With as much false time, “alarm above {rule_speed(scores, page)}” came before"
        detail += f" {page['rule_warned'] or 'none'}."
    detail += f" A watch, which is only a ticket, came before {ticket['warned'] or 'none'}."
    if events != "stops":
        detail += " Without power" if events == "wind" else " For stations without power"
        detail += ", an onset is the wind reaching the limit; whether a turbine stopped is unknown."
    if published["storms"] < ENOUGH_STORMS:
        detail += f" With {counted(published['storms'], 'storm')}, the evidence is thin."
    answer = f"{page['warned']:,} of {onsets:,}"
    if page["warned"]:
        answer += f", about {duration(page['median_notice_minutes'])} ahead"
    return answer, detail


def _false_pages(scores: Record) -> tuple[str, str]:
    published = scores["published"]
    page, stops = published["warning"], published["events"] == "stops"
    idle = ""
    if page["raised_while_idle"]:
        why = (
            "a silent sensor" if published["events"] == "wind" else "a turbine that was not running"
        )
        idle = f" Not counted: {counted(page['raised_while_idle'], 'more page')}, for {why}."
    if not page["raised"]:
        who = "running turbine" if stops else "station"
        return "None was sent" if not idle else "None counted", f"No {who} reached warning.{idle}"
    answer = f"{page['false']:,} of {page['raised']:,}"
    if page["false"] and scores["hours"] >= MONTH:
        answer += f", or {page['false_a_month']:.1f} a month"
    nothing = {
        "stops": "no turbine stopped",
        "wind": "the wind did not reach the limit",
        "both": "there was no stop, nor wind at the limit where there is no power,",
    }[published["events"]]
    group = "farm, or a station in none" if scores["farms"] else "station"
    detail = (
        f"A page is one unbroken spell at warning or above, for a {group}. "
        f"It is false if {nothing} within three hours of it. False warnings stood for "
        f"{share(page['false_time'])} of the {'running time' if stops else 'time'}."
    )
    return answer, detail + idle


def _of(part: int, whole: int, noun: str) -> str:
    if whole == 1:
        return f"the only {noun}" if part else f"no {noun}"
    how_many = {0: "none", whole: "each"}.get(part, f"{part:,}")
    return f"{how_many} of the {counted(whole, noun.replace(' or', 's or'))}"


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count:,} times"
