"""Skill out to six hours, on real wind: python -m benchmarks.horizons

It prints the table in docs/python.md. Each network's first 180 days are replayed, and all but the
first 30 are scored.
"""

from itertools import islice

from benchmarks.support import issues, load, report
from streamwind.engine.engine import Engine
from streamwind.engine.settings import EngineSettings
from streamwind.models.registry import BASELINE
from streamwind.replay.skill import SkillTally

NETWORKS = {"ireland_2017": "Ireland", "bpa_2014h2": "Columbia"}
MODELS = ("adaptive", "spde")
HORIZONS = 6
WARM_UP, HOURS = 30 * 24, 180 * 24
ROWS = {
    "crps_ratio": ("CRPS / persistence", ".3f"),
    "coverage_90": ("inside the 90% interval", ".1%"),
    "over_q99": ("over the 99% quantile", ".1%"),
}


def skill(dataset: str) -> dict[str, list[dict]]:
    """Each model's figures, by horizon."""
    network, hours = load(dataset)
    engine = Engine(network, EngineSettings(models=MODELS), HORIZONS)
    tallies = {name: SkillTally(HORIZONS, len(network)) for name in engine.models}
    for issue in issues(engine, islice(hours, HOURS)):
        if engine.history.age > WARM_UP:
            for name, hour in issue.scored.items():
                tallies[name].add(hour.scores[None])
    return {m: list(tallies[m].summary(tallies[BASELINE], network.ids).values()) for m in MODELS}


def main() -> None:
    results = {place: skill(dataset) for dataset, place in NETWORKS.items()}
    print("| figure | network | model |", *(f"{h} h |" for h in range(1, HORIZONS + 1)))
    print("|---" * (3 + HORIZONS) + "|")
    for key, (title, style) in ROWS.items():
        for place, models in results.items():
            for model, horizons in models.items():
                cells = (f"{figures[key]:{style}} |" for figures in horizons)
                print(f"| {title} | {place} | `{model}` |", *cells)
    upper_ends = [
        figures["crps_ratio_interval"][1]
        for models in results.values()
        for figures in models["adaptive"]
    ]
    report("\nadaptive's CRPS ratio, highest end of any 95% interval", max(upper_ends), at_most=1)


if __name__ == "__main__":
    main()
