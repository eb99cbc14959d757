"""The report's opening: the scores, said in plain words."""

from streamwind.engine.engine import HORIZONS
from streamwind.models.registry import BASELINE
from streamwind.replay.report.alert_findings import Finding, Record, alert_findings

# Where a verdict changes. These are judgements of what matters to a reader, not tests of chance.
ENOUGH_CASES = 200  # to say anything of a 99% quantile
TRUE_COVERAGE = (0.87, 0.93)  # three points either side of the interval's 90%
TRUE_TAIL = 0.02  # twice the share that should pass the 99% quantile
ENOUGH_ALERTED, TRUE_FACTOR = 30, 1.5  # hours that cut-out followed, against those expected
SHOWN_HORIZONS = ("1", "2", "3", "6", "12", "24", "48")  # as many as a table has room for
OUTLOOK_HORIZONS = (3, 12, 24, 48)  # the levels' own, and those for planning


def findings(scores: Record) -> list[Finding]:
    model = next((name for name in scores["models"] if name != BASELINE), BASELINE)
    horizons = {h: scores["models"][model]["horizons"][str(h)] for h in range(1, HORIZONS + 1)}
    calibration = _calibration(model, list(horizons.values()), scores["published"])
    return [
        *alert_findings(scores),
        Finding(
            "Is it better than persistence?", *_skill(model, horizons, "“the wind stays as it is”")
        ),
        Finding("Are the probabilities true?", *calibration),
        *_against_emos(model, scores["guidance"]),
    ]


def _against_emos(model: str, guidance: Record | None) -> list[Finding]:
    compared = {
        h: figures["models"][model]
        for h in OUTLOOK_HORIZONS
        if guidance and (figures := guidance["horizons"].get(str(h))) and figures["cases"]
    }
    if not compared or model == BASELINE:
        return []
    rival = "EMOS, the usual correction of a weather model's run"
    answer, detail = _skill(model, compared, rival)
    if (tail := compared[max(compared)]["twcrps_ratio"]) is not None:
        detail += f" In strong wind alone (twCRPS) it was {_change(tail)} at {max(compared)} h."
    return [Finding("Is it better than the corrected weather model?", answer, detail)]


def _skill(model: str, horizons: dict[int, Record], rival: str) -> tuple[str, str]:
    if model == BASELINE:
        return "Not compared", "Only persistence was run: the wind stays as it is, give or take."
    ratios = [figures["crps_ratio"] for figures in horizons.values()]
    if None in ratios:
        return "Too little wind to tell", "There were too few hours of changing wind to compare."
    changes = [f"{_change(ratio)} at {h} h" for h, ratio in zip(horizons, ratios, strict=True)]
    detail = f"Against {rival}, the {model} model's error (CRPS) was "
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
        event = "A stop" if alerts["events"] == "stops" else "Cut-out"
        detail += (
            f" {event} followed {followed:,.0f} of the hours under alert, "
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


def _change(ratio: float) -> str:
    size = f"{abs(ratio - 1):.0%}"
    return "the same" if size == "0%" else f"{size} {'lower' if ratio < 1 else 'higher'}"


def _span(shares: list[float], decimals: int = 0) -> str:
    low, high = (f"{100 * end:.{decimals}f}" for end in (min(shares), max(shares)))
    return f"{low}%" if low == high else f"{low}–{high}%"


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
