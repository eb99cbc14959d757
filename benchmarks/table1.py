"""The paper's Table 1 for its four models, on October to December 2014, beside its own figures.

python -m benchmarks.table1
"""

import numpy as np

from benchmarks.support import issues, load, report
from streamwind.engine.engine import Engine
from streamwind.engine.settings import EngineSettings
from streamwind.models.base import Status

MODELS = ("offsite:paper", "offsite:gamma", "spde:paper", "spde:gamma")
SCORES = {
    "crps": "CRPS",
    "twcrps": "twCRPS, indicator",
    "smooth_twcrps": "twCRPS, normal",
    "quantile_loss": "quantile loss at 0.99",
}
FIRST, FIRST_SCORED, END = np.array(["2014-09", "2014-10", "2015-01"], "datetime64[h]").astype(int)
TARGETS = ("BID", "FOR", "MEG")

# Castro-Camilo, Huser and Rue (2019), Table 1, for 2012 to 2014: SCORES by MODELS, in hundredths.
PUBLISHED = {
    "BID": [[90, 109, 91, 92], [9, 9, 8, 10], [9, 9, 6, 11], [77, 108, 71, 106]],
    "FOR": [[39, 39, 38, 39], [4, 4, 4, 6], [3, 2, 2, 7], [38, 40, 39, 39]],
    "HOO": [[61, 62, 60, 61], [4, 4, 4, 7], [5, 5, 4, 9], [56, 58, 53, 61]],
    "MEG": [[67, 68, 67, 67], [7, 7, 4, 8], [7, 7, 6, 10], [62, 65, 61, 82]],
    "NAS": [[69, 69, 50, 75], [6, 6, 5, 9], [6, 6, 7, 9], [65, 67, 64, 85]],
    "SUN": [[116, 117, 71, 192], [9, 9, 9, 13], [8, 8, 7, 12], [111, 114, 101, 119]],
    "mean": [[82, 85, 75, 84], [7, 7, 6, 8], [7, 7, 6, 8], [76, 79, 73, 78]],
}


def one_hour_scores():
    """Each station's mean scores, as SCORES by MODELS, and the share of full fits."""
    network, hours = load("bpa_2014h2")
    engine = Engine(network, EngineSettings(models=MODELS))
    scores, full = [], []
    for issue in issues(engine, (each for each in hours if FIRST <= each.hour < END)):
        if issue.hour >= FIRST_SCORED:
            scores.append([[getattr(issue.scores[m], name)[0] for m in MODELS] for name in SCORES])
            full.append([issue.forecasts[model].status == Status.OK for model in MODELS])
    means = np.nanmean(scores, axis=0)
    table = {station: means[..., column] for station, column in network.index.items()}
    return table | {"mean": means.mean(axis=-1)}, np.mean(full)


def cell(figures):
    return "/".join(f"{figure:.2f}" for figure in figures)


def main():
    ours, full = one_hour_scores()
    published = {station: np.array(table) / 100 for station, table in PUBLISHED.items()}
    print(f"One hour ahead, as {' / '.join(MODELS)}; {full:.2%} of forecasts from full fits")
    for row, title in enumerate(SCORES.values()):
        print(f"\n{title}\n{'':6}{'ours':22}published")
        for station, table in ours.items():
            theirs = cell(published[station][row]) if station in published else ""
            print(f"{station:6}{cell(table[row]):22}{theirs}")
    print()
    for station in TARGETS:
        for model, ratio in zip(MODELS, ours[station][0] / published[station][0], strict=True):
            report(f"CRPS of {model} at {station} over the published", ratio, 0.8, 1.2)


if __name__ == "__main__":
    main()
