"""The Operations dashboard's panels for one station: its wind, its forecast and its outlook."""

from grafana import panels
from grafana.page import HORIZON, STATION
from grafana.panels import AS_CHANCE, AS_SPEED, SHARE, SPEED, Column
from grafana.series import CHANCE, CUT_OUT, FORECAST, HOURLY, LIMIT, OBSERVED, peak, standing


def wind():
    def quantile(level: float) -> str:
        """Prometheus holds no future, so a forecast is shown once its hour has come."""
        series = f'{FORECAST}{{{STATION}, {HORIZON}, level="{level}"}}'
        return f"max({peak(series, offset='${horizon}h')})"

    def highest(gauge: str) -> str:
        return f"max({peak(f'{gauge}{{{STATION}}}')})"

    lines = {
        "Newest wind": highest(OBSERVED),
        "Hourly mean": highest(HOURLY),
        "5%": quantile(0.05),
        "Median": quantile(0.5),
        "95%": quantile(0.95),
        "99%": quantile(0.99),
        "Cut-out, hourly": highest(CUT_OUT),
        "Limit": highest(LIMIT),
    }
    about = (
        "Each hour's mean wind, over the band that was forecast for that hour. "
        "Where a point spans several values, it shows the highest."
    )
    panel = panels.chart("Wind at $station, as forecast $horizon h before", about, SPEED, lines)
    dashed = {"custom.lineStyle": {"fill": "dash", "dash": [8, 6]}}
    looks = {
        "Newest wind": ("gray", 1, {}),
        "Hourly mean": ("text", 2, {}),
        "5%": ("blue", 0, {}),
        "Median": ("blue", 2, {}),
        "95%": ("blue", 0, {"custom.fillBelowTo": "5%", "custom.fillOpacity": 25}),
        "99%": ("blue", 1, dashed),
        "Cut-out, hourly": ("red", 2, dashed),
        "Limit": ("red", 1, {}),
    }
    for name, (colour, width, more) in looks.items():
        line = {"color": {"mode": "fixed", "fixedColor": colour}, "custom.lineWidth": width}
        panels.style(panel, name, line | more)
    return panel.span(14).height(10)


def outlook():
    columns = {
        name: Column(standing(f'{FORECAST}{{{STATION}, level="{level}"}}', "horizon"), AS_SPEED)
        for name, level in {"5%": 0.05, "Median": 0.5, "95%": 0.95}.items()
    }
    columns["Cut-out by then"] = Column(standing(f"{CHANCE}{{{STATION}}}", "horizon"), AS_CHANCE)
    about = "The newest forecast, by hours after its issue time."
    panel = panels.listing("The outlook at $station", about, ["horizon"], columns)
    panels.as_numbers(panel, "Horizon")  # or 12 would come before 2
    return panels.sort_by(panel, "Horizon", descending=False).span(10).height(10).min_width(70)


def chances():
    series = peak(f'{CHANCE}{{{STATION}, horizon=~"3|24|48"}}')
    lines = {"within {{horizon}} h": f"max by (horizon) ({series})"}
    about = "As it was known at each moment."
    return panels.chart("Chance of cut-out at $station", about, SHARE, lines).span(24).height(6)
