"""Forecast quality: whether the forecasts beat persistence and mean what they say."""

from grafana_foundation_sdk.models.dashboard import Dashboard

from grafana.page import HORIZON, NETWORK, horizon_variable, network_variable, page
from grafana.panels import (
    SHARE,
    SPEED,
    Column,
    as_numbers,
    chart,
    coloured,
    listing,
    number,
    sort_by,
)
from grafana.series import standing
from streamwind.engine.guidance.health import SUSPECT_TRUST

MODELS = f'{NETWORK}, model!="persistence"'
SKILL_COLOURS = {None: "green", 1: "yellow", 1.05: "red"}


def build() -> Dashboard:
    rows = {
        "CRPS against persistence, over the 168 hours before each point": skill(),
        "Calibration": calibration(),
        "The tail": tail(),
        "Guidance from a weather model": guidance(),
    }
    variables = [network_variable(), horizon_variable()]
    return page("quality", "Forecast quality", "7d", variables, rows)


def mean(score: str, by: str, *matchers: str) -> str:
    return f"avg by ({by}) (streamwind_rolling_{score}{{{', '.join(matchers)}}})"


def crps_ratio(by: str, *matchers: str) -> str:
    """Every model is scored on the same cases, so the means compare like with like."""
    own = mean("crps", by, MODELS, *matchers)
    baseline = mean("crps", by, NETWORK, 'model="persistence"', *matchers)
    return f"{own} / ignoring (model) group_left () {baseline}"


def scorecard(by: str, *matchers: str) -> dict[str, Column]:
    def column(score: str, unit: str, decimals: int) -> Column:
        return Column(mean(score, by, MODELS, *matchers), {"unit": unit, "decimals": decimals})

    return {
        "CRPS ratio": Column(crps_ratio(by, *matchers), {"decimals": 2} | coloured(SKILL_COLOURS)),
        "CRPS": column("crps", SPEED, 2),
        "In 90% interval": column("coverage_ratio", SHARE, 0),
        "Above 99%": column("tail_exceedance_ratio", SHARE, 1),
        "Cases": column("cases", "none", 0),
    }


def skill() -> list:
    about = "A model's CRPS over that of persistence. Below 1 is better."
    by_horizon = {"{{model}}, {{horizon}} h": crps_ratio("model, horizon")}
    scores = {"{{model}}": mean("crps", "model", NETWORK, HORIZON)}
    now = number("CRPS ratio", about, crps_ratio("model"), SKILL_COLOURS, "{{model}}")
    stations = listing(
        "By station, $horizon h ahead",
        "The stations that gain least over persistence come first.",
        ["station", "model"],
        scorecard("station, model", HORIZON),
    )
    horizons = listing(
        "By horizon", "Means over stations.", ["model", "horizon"], scorecard("model, horizon")
    )
    return [
        now.decimals(2).height(8),
        chart("CRPS ratio by horizon", about, "none", by_horizon, target=1).span(10),
        chart("CRPS, $horizon h ahead", "Lower is better.", SPEED, scores).span(10),
        sort_by(as_numbers(horizons, "Horizon"), "Model", "Horizon", descending=False)
        .height(10)
        .min_width(80),
        sort_by(stations, "CRPS ratio").height(10).min_width(80),
    ]


def calibration() -> list:
    drifts = f"increase(streamwind_skill_drifts_total{{{NETWORK}}}[6h])"
    return [
        chart(
            "Coverage of the 90% interval",
            "Below the line the intervals are too narrow, and above it too wide.",
            SHARE,
            {"{{model}}, {{horizon}} h": mean("coverage_ratio", "model, horizon", MODELS)},
            target=0.9,
        ).span(16),
        chart(
            "Drifts in skill",
            "Lasting changes against persistence, found in the six hours before each point.",
            "none",
            {"{{model}}, {{direction}}": f"round(sum by (model, direction) ({drifts}))"},
        ),
    ]


def tail() -> list:
    def by_model(score: str) -> dict[str, str]:
        return {"{{model}}": mean(score, "model", NETWORK, HORIZON)}

    return [
        chart(
            "Wind above the 99% quantile, $horizon h ahead",
            "Well above the line, the chance of cut-out is understated.",
            SHARE,
            by_model("tail_exceedance_ratio"),
            target=0.01,
        ),
        chart(
            "twCRPS, $horizon h ahead",
            "CRPS for wind above each station's 95% quantile. Lower is better.",
            SPEED,
            by_model("twcrps"),
        ),
        chart(
            "Loss of the 99% quantile, $horizon h ahead",
            "Lower is better.",
            SPEED,
            by_model("quantile_loss"),
        ),
    ]


def guidance() -> list:
    def by_station(gauge: str, by: str = "station") -> str:
        return standing(f"streamwind_{gauge}{{{NETWORK}}}", by)

    age, trust = by_station("guidance_age_seconds"), by_station("guidance_trust_ratio")
    guided = f"avg by (horizon) ({by_station('forecast_guided', 'station, horizon')})"
    charts = [
        chart(
            "Age of the newest run",
            "From the run's start to the issue time. A sound feed draws a saw.",
            "s",
            {"oldest station": f"max({age})", "newest station": f"min({age})"},
        ),
        chart(
            "Trust in the guidance",
            "It falls as the guidance errs more than it used to. Below the line the feed is bad.",
            SHARE,
            {"least trusted station": f"min({trust})", "mean": f"avg({trust})"},
            target=SUSPECT_TRUST,
        ),
        chart(
            "Stations with a guided forecast",
            "The rest fall back on observations alone.",
            SHARE,
            {"{{horizon}} h": guided},
        ),
    ]
    return [panel.no_value("No guidance") for panel in charts]
