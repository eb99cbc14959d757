"""Skill, calibration and alerts on real networks: python -m benchmarks.skill [DATASET]..."""

import sys

import numpy as np
import pandas as pd
from river import linear_model, optim, preprocessing, time_series

from benchmarks.judge import Judge
from benchmarks.support import SHARED, issues, load, report
from streamwind.engine.engine import Engine
from streamwind.engine.settings import AlertSettings, EngineSettings
from streamwind.models.base import ModelContext
from streamwind.models.history import History
from streamwind.predictive import gamma
from streamwind.predictive.quantile_levels import by_level
from streamwind.replay.rival import Rival

# The highest ratios to persistence at 1, 2 and 3 hours: of the CRPS, then of the twCRPS.
TARGETS = {
    "ireland_2017": {"adaptive": [(0.90, 0.835, 0.80), (0.86, 0.79, 0.76)]},
    "bpa_2014h2": {
        "adaptive": [(0.95, 0.92, 0.89), (0.92, 0.88, 0.84)],
        "spde": [(1.00, 1.00, 0.97)],
        "offsite": [(1.00, 1.00, 0.97)],
    },
    "knmi_2012_2014": {"adaptive": [(0.91, 0.84, 0.815), (0.855, 0.80, 0.775)]},
    "bpa_2012_2013_two_towers": {"adaptive": []},
}
CUT_OUTS = {"ireland_2017": 17.0, "knmi_2012_2014": 25.0}  # elsewhere, 22 m/s
# The least share of onsets warned, and the largest share of hours under alert.
ALERT_TARGETS = {"ireland_2017": (0.90, 0.008), "bpa_2014h2": (0.75, 0.018)}
# At River's default learning rate, SNARIMAX diverges on some stations.
STEADY = linear_model.LinearRegression(optim.SGD(0.001), intercept_lr=0.001)
SNARIMAX = time_series.SNARIMAX(2, 1, 1, regressor=preprocessing.StandardScaler() | STEADY)


def without_pareto(law, levels):
    """The quantiles of the same chance of calm and the same Gamma, not truncated."""
    windy = np.maximum(levels - law.calm, 0) / (1 - law.calm)
    return gamma.quantile(law.shape, windy) * law.scale


def rival_laws(forecaster, network, hours):
    rival, history = Rival(ModelContext(network), forecaster), History(len(network), Rival.memory)
    for hour in hours:
        history.append(hour)
        yield rival.step(history).law


def measure(dataset: str) -> None:
    network, hours = load(dataset)
    judge, cut_out = Judge(SHARED, network.ids, hours), CUT_OUTS.get(dataset, 22.0)
    levels = by_level(judge.levels, 2)

    def show(name, quantiles) -> pd.DataFrame:
        scores = judge.skill([hour.astype(np.float32) for hour in quantiles])
        print(f"\n{dataset}, {name}\n{scores.round(4).to_string()}", flush=True)
        return scores

    for model, limits in TARGETS[dataset].items():
        alerts = AlertSettings(cut_out=cut_out, peak_factor=1.0)
        engine = Engine(network, EngineSettings(models=[model], alerts=alerts))
        forecasts = (issue.forecasts[model] for issue in issues(engine, hours))
        laws, chances = zip(*((f.law, f.p_cut_out[-1]) for f in forecasts), strict=True)
        check_skill(show(model, (law.ppf(levels) for law in laws)), limits)
        if model == "adaptive":
            check_alerts(dataset, judge, chances, cut_out)
            show("adaptive without the GP", (without_pareto(law, levels) for law in laws))
    show("SNARIMAX", (law.ppf(levels) for law in rival_laws(SNARIMAX, network, hours)))


def check_skill(scores: pd.DataFrame, limits) -> None:
    for horizon, row in scores.iterrows():
        for name, highest in zip(("crps_ratio", "twcrps_ratio"), limits, strict=False):
            report(f"{name} at {horizon} h", row[name], at_most=highest[horizon - 1])
        report(f"cover90 at {horizon} h", row["cover90"], at_least=0.87, at_most=0.93)
        report(f"over_q99 at {horizon} h", row["over_q99"], at_least=0.006, at_most=0.014)
        report(f"over_q999 at {horizon} h", row["over_q999"], at_most=0.002)


def check_alerts(dataset: str, judge: Judge, chances, cut_out: float) -> None:
    by_watch = {watch: judge.alerts(chances, cut_out, watch) for watch in (0.05, 0.1, 0.25, 0.5)}
    print(f"\nalerts at {cut_out:g} m/s, by watch\n{pd.DataFrame(by_watch).T.round(4).to_string()}")
    scores = by_watch[0.1]
    if dataset in ALERT_TARGETS:
        warned, alerted = ALERT_TARGETS[dataset]
        report("onsets warned", scores["warned"], at_least=warned)
        report("hours under alert", scores["hours_alerted"], at_most=alerted)
        report("Brier ratio", scores["brier_ratio"], at_most=0.94)


if __name__ == "__main__":
    for name in sys.argv[1:] or TARGETS:
        measure(name)
