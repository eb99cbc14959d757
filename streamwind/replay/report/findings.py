"""The report's opening: the scores, said in plain words."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from statistics import median
from typing import Any

from streamwind.charts.wording import counted, share
from streamwind.engine.engine import HORIZONS
from streamwind.models.registry import BASELINE

Record = dict[str, Any]

# Where a verdict changes. These are judgements of what matters to a reader, not tests of chance.
ENOUGH_CASES = 200  # to say anything of a 99% quantile
TRUE_COVERAGE = (0.87, 0.93)  # three points either side of the interval's 90%
TRUE_TAIL = 0.02  # twice the share that should pass the 99% quantile
ENOUGH_ALERTED, TRUE_FACTOR = 30, 1.5  # hours that cut-out followed, against those expected
SAME_STORM = timedelta(hours=12)  # between one station's onset and the next's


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
    warned: int
    lead_hours: float | None


def findings(scores: Record, watch: float) -> list[Finding]:
    model = next((name for name in scores["models"] if name != BASELINE), BASELINE)
    horizons = {h: scores["models"][model]["horizons"][str(h)] for h in range(1, HORIZONS + 1)}
    calibration = _calibration(model, list(horizons.values()), scores["alerts"])
    return [
        Finding("Is it better than persistence?", *_skill(model, horizons)),
        Finding("Are the probabilities true?", *calibration),
        Finding("Were storms warned of?", *_warnings(scores["alerts"], watch)),
        Finding("How many alarms were false?", *_false_alarms(scores["alerts"])),
    ]


def network_storms(onsets: list[Record], watch: float) -> list[NetworkStorm]:
    """The strongest first."""
    groups: list[list[Record]] = []
    for onset in onsets:
        if not groups or _time(onset) - _time(groups[-1][-1]) > SAME_STORM:
            groups.append([])
        groups[-1].append(onset)
    storms = []
    for group in groups:
        leads = [onset["lead_hours"] for onset in group if onset["probability"] >= watch]
        strongest = max(group, key=lambda onset: onset["peak"])
        lead = median(leads) if leads else None
        storms.append(NetworkStorm(_time(group[0]), strongest, len(group), len(leads), lead))
    return sorted(storms, key=lambda storm: -storm.strongest["peak"])


def _skill(model: str, horizons: dict[int, Record]) -> tuple[str, str]:
    if model == BASELINE:
        return "Not compared", "Only persistence was run: the wind stays as it is, give or take."
    ratios = [figures["crps_ratio"] for figures in horizons.values()]
    if None in ratios:
        return "Too little wind to tell", "There were too few hours of changing wind to compare."
    changes = [f"{_change(ratio)} at {h} h" for h, ratio in zip(horizons, ratios, strict=True)]
    detail = f"Against “the wind stays as it is”, the {model} model's error (CRPS) was "
    detail += f"{_listed(changes)}."
    intervals = {h: figures["crps_ratio_interval"] for h, figures in horizons.items()}
    if None in intervals.values():
        return "Too few days to tell", f"{detail} That could be chance in so short a run."
    if unsure := [f"{h} h" for h, (low, high) in intervals.items() if low <= 1 <= high]:
        detail += f" At {_listed(unsure)} the difference could be chance."
    else:
        detail += " That is more than chance would explain."
    if len(unsure) < len(ratios):
        if max(ratios) < 1:
            return f"Yes, by {_span([1 - ratio for ratio in ratios])}", detail
        if min(ratios) > 1:
            return f"No, worse by {_span([ratio - 1 for ratio in ratios])}", detail
        return "It depends on the horizon", detail
    return "No clear difference", detail


def _calibration(model: str, horizons: list[Record], alerts: Record) -> tuple[str, str]:
    if min(figures["cases"] for figures in horizons) < ENOUGH_CASES:
        return "Too few hours to tell", f"That takes {ENOUGH_CASES} forecasts at each horizon."
    covered = [figures["coverage_90"] for figures in horizons]
    exceeded = [figures["over_q99"] for figures in horizons]
    detail = (
        f"The wind fell inside the {model} model's 90% interval {_span(covered)} of the time. "
        f"It passed the 99% quantile {_span(exceeded, 1)} of the time, where 1% is right."
    )
    followed, expected = alerts["hours_followed"], alerts["hours_followed_expected"]
    if judged := max(followed, expected) >= ENOUGH_ALERTED:
        detail += (
            f" Cut-out followed {followed:,} of the hours under alert, "
            f"where the chances given add up to {expected:,.0f}."
        )
    if min(covered) < TRUE_COVERAGE[0]:
        return "No, they are too sure", detail
    if max(exceeded) > TRUE_TAIL:
        return "They understate strong wind", detail
    if max(covered) > TRUE_COVERAGE[1]:
        return "They are too cautious", detail
    if judged and expected > TRUE_FACTOR * followed:
        return "Mostly, but cut-out is overstated", detail
    if judged and followed > TRUE_FACTOR * expected:
        return "Mostly, but cut-out is understated", detail
    return "Yes, closely", detail


def _warnings(alerts: Record, watch: float) -> tuple[str, str]:
    onsets, warned, lead = alerts["onsets"], alerts["onsets_warned"], alerts["median_lead_hours"]
    if not onsets:
        return "No storm arose", "No station rose to cut-out after six hours below it."
    detail = (
        f"The {alerts['model']} model had given a chance of {share(watch)} or more before "
        f"{_of(warned, onsets, 'cut-out')}"
    )
    if not warned:
        return f"0 of {onsets:,}", f"{detail}."
    detail += f", with a median notice of {counted(lead, 'hour')}."
    return f"{warned:,} of {onsets:,}, about {lead:g} h ahead", detail


def _false_alarms(alerts: Record) -> tuple[str, str]:
    watch, warning = alerts["alarms"]["watch"], alerts["alarms"]["warning"]
    if not watch["raised"]:
        return "None was raised", "No watch or warning was issued ahead of the wind."
    detail = "An alarm is false if no cut-out follows. That was so for "
    detail += _of(watch["false"], watch["raised"], "alarm")
    if warning["raised"]:
        detail += f", and for {_of(warning['false'], warning['raised'], 'warning')} among them"
    if alerts["hours_alerted"] is not None:
        detail += f". Stations were under alert {share(alerts['hours_alerted'])} of the time"
    return f"{watch['false']:,} of {watch['raised']:,}", f"{detail}."


def _of(part: int, whole: int, noun: str) -> str:
    if whole == 1:
        return f"the only {noun}" if part else f"no {noun}"
    how_many = {0: "none", whole: "each"}.get(part, f"{part:,}")
    return f"{how_many} of the {counted(whole, noun)}"


def _change(ratio: float) -> str:
    size = f"{abs(ratio - 1):.0%}"
    return "the same" if size == "0%" else f"{size} {'lower' if ratio < 1 else 'higher'}"


def _span(shares: list[float], decimals: int = 0) -> str:
    low, high = (f"{100 * end:.{decimals}f}" for end in (min(shares), max(shares)))
    return f"{low}%" if low == high else f"{low}–{high}%"


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def _time(onset: Record) -> datetime:
    return datetime.fromisoformat(onset["onset"])
