"""Operations: who is at risk in the next three hours, at a glance."""

from grafana_foundation_sdk.builders import common, dashboard, geomap, statetimeline
from grafana_foundation_sdk.models.common import FrameGeometrySourceMode, VisibilityMode
from grafana_foundation_sdk.models.dashboard import (
    Dashboard,
    FieldColorModeId,
    ValueMap,
    ValueMappingResult,
)
from grafana_foundation_sdk.models.geomap import TooltipMode

from grafana import panels
from grafana.page import (
    HORIZON,
    NETWORK,
    STATION,
    horizon_variable,
    label_variable,
    network_variable,
    page,
)
from grafana.panels import SHARE, SPEED, Column
from streamwind.engine.alerts.alert import Level

COLOURS = {
    Level.CUT_OUT: "dark-red",
    Level.WARNING: "orange",
    Level.WATCH: "yellow",
    Level.NO_DATA: "purple",
    Level.CLEAR: "green",
}
LEVEL_NAMES = [
    ValueMap({f"{n:d}": ValueMappingResult(n.label, colour) for n, colour in COLOURS.items()})
]

OBSERVED = "streamwind_observed_speed_meters_per_second"
FORECAST = "streamwind_forecast_speed_meters_per_second"
CUT_OUT = "streamwind_cut_out_threshold_meters_per_second"
CHANCE = "streamwind_cut_out_probability"

AS_SPEED = {"unit": SPEED, "decimals": 1}
AS_CHANCE = {"unit": SHARE, "decimals": 0, "min": 0, "max": 1}
AS_LEVEL = {"mappings": LEVEL_NAMES}


def build() -> Dashboard:
    station = label_variable("station", f"streamwind_station_info{{{NETWORK}}}")
    rows = {
        "All networks": [*counts(), forecast_age(), backlog(), risk_map(), risk_table()],
        "The chosen station": [wind(), outlook()],
        "The chosen network": [timeline()],
    }
    variables = [network_variable(), station, horizon_variable()]
    return page("operations", "Operations", "24h", variables, rows)


def by_station(series: str) -> str:
    """Two workers may both show a network for a moment, as one takes over."""
    return f"max by (network, station) ({series})"


def level_with(labels: str) -> str:
    details = f"max by (network, station, {labels}) (streamwind_station_info)"
    return f"{details} * on (network, station) group_left () {by_station('streamwind_alert_level')}"


def counts() -> list:
    titles = {
        Level.CUT_OUT: "At cut-out",
        Level.WARNING: "Warning",
        Level.WATCH: "Watch",
        Level.NO_DATA: "No data",
    }
    return [
        panels.number(
            title,
            f"Stations at the level {level.label}.",
            f"sum({by_station('streamwind_alert_level')} == bool {level:d})",
            {None: "transparent", 1: COLOURS[level]},
        ).no_value("Unknown")
        for level, title in titles.items()
    ]


def forecast_age():
    return panels.number(
        "Forecast age",
        "Time since the newest issue time, in the network that is furthest behind.",
        "time() - min(max by (network) (streamwind_last_forecast_timestamp_seconds))",
        {None: "transparent", 2 * 3600: "red"},
    ).unit("s")


def backlog():
    return panels.number(
        "Catching up",
        "Networks that are working through a backlog. Their levels are history, and page nobody.",
        "sum(max by (network) (streamwind_backfill))",
        {None: "transparent", 1: "blue"},
    )


def risk_map():
    position = common.FrameGeometrySource().mode(FrameGeometrySourceMode.COORDS)
    marker = {
        "color": {"field": "Level", "fixed": "green"},
        "size": {"field": "Within 3 h", "fixed": 6, "min": 6, "max": 20},
        "opacity": 0.9,
        "text": {"mode": "field", "field": "Station", "fixed": ""},
        "textConfig": {"fontSize": 11, "offsetY": -16},
    }
    markers = (
        common.MapLayerOptions()
        .type("markers")
        .name("Stations")
        .location(position.latitude("Latitude").longitude("Longitude"))
        .config({"style": marker, "showLegend": False})
        .tooltip(True)
    )
    panel = (
        geomap.Panel()
        .title("Map")
        .description("Colour is the alert level, and size the chance of cut-out in three hours.")
        .span(10)
        .height(13)
        .view(geomap.MapViewConfig().id("fit").all_layers(True).padding(15).zoom(12))
        .controls(geomap.ControlsOptions().show_zoom(True).show_attribution(True))
        .basemap(common.MapLayerOptions().type("default").name("Base map"))
        .layers([markers])
        .tooltip(geomap.TooltipOptions().mode(TooltipMode.DETAILS))
    )
    columns = {
        "Level": Column(level_with("name, latitude, longitude"), AS_LEVEL),
        "Within 3 h": Column(by_station(f'{CHANCE}{{horizon="3"}}'), AS_CHANCE),
    }
    panels.tabulate(panel, ["network", "station", "name", "latitude", "longitude"], columns)
    numbers = [{"targetField": f, "destinationType": "number"} for f in ("Latitude", "Longitude")]
    return panels.transform(panel, "convertFieldType", conversions=numbers)


def risk_table():
    filled = {"custom.cellOptions": {"type": "color-background"}}
    bar = {
        "custom.cellOptions": {"type": "gauge", "mode": "basic"},
        "color": {"mode": "continuous-GrYlRd"},
    }
    columns = {
        "Level": Column(level_with("name"), AS_LEVEL | filled),
        "Within 3 h": Column(by_station(f'{CHANCE}{{horizon="3"}}'), AS_CHANCE | bar),
        "Wind": Column(by_station(OBSERVED), AS_SPEED),
        "Cut-out": Column(by_station(CUT_OUT), AS_SPEED),
        "Data age": Column(by_station("streamwind_data_age_seconds"), {"unit": "s"}),
    }
    about = "The highest level first, then the highest chance of cut-out. Click a station."
    panel = panels.listing("Stations by risk", about, ["network", "station", "name"], columns)
    choose = (
        "/d/streamwind-operations?${__url_time_range}&${datasource:queryparam}"
        "&var-network=${__data.fields.Network:percentencode}"
        "&var-station=${__data.fields.Station:percentencode}"
    )
    panels.style(panel, "Station", {"links": [{"title": "Show below", "url": choose}]})
    return panels.sort_by(panel, "Level", "Within 3 h").span(14).height(13).min_width(90)


def wind():
    def quantile(level: float) -> str:
        return f'max({FORECAST}{{{STATION}, {HORIZON}, level="{level}"}})'

    lines = {
        "Observed": f"max({OBSERVED}{{{STATION}}})",
        "5%": quantile(0.05),
        "Median": quantile(0.5),
        "95%": quantile(0.95),
        "99%": quantile(0.99),
        "Cut-out": f"max({CUT_OUT}{{{STATION}}})",
    }
    about = (
        "What was known at each moment: the last hour's mean wind, and the forecast made from it. "
        "So the band leads the wind, and its right edge is what comes next."
    )
    panel = panels.chart("Wind at $station, and $horizon h ahead", about, SPEED, lines)
    dashed = {"custom.lineStyle": {"fill": "dash", "dash": [8, 6]}}
    looks = {
        "Observed": ("text", 2, {}),
        "5%": ("blue", 0, {}),
        "Median": ("blue", 2, {}),
        "95%": ("blue", 0, {"custom.fillBelowTo": "5%", "custom.fillOpacity": 25}),
        "99%": ("blue", 1, dashed),
        "Cut-out": ("red", 2, dashed),
    }
    for name, (colour, width, more) in looks.items():
        line = {"color": {"mode": "fixed", "fixedColor": colour}, "custom.lineWidth": width}
        panels.style(panel, name, line | more)
    return panel.span(16).height(9)


def outlook():
    columns = {
        name: Column(f'max by (horizon) ({FORECAST}{{{STATION}, level="{level}"}})', AS_SPEED)
        for name, level in {"5%": 0.05, "Median": 0.5, "95%": 0.95}.items()
    }
    columns["Cut-out by then"] = Column(f"max by (horizon) ({CHANCE}{{{STATION}}})", AS_CHANCE)
    about = "The newest forecast, by hours after its issue time."
    panel = panels.listing("The next three hours at $station", about, ["horizon"], columns)
    return panels.sort_by(panel, "Horizon", descending=False).span(8).height(9).min_width(70)


def timeline():
    levels = f"max by (station) (streamwind_alert_level{{{NETWORK}}})"
    return (
        statetimeline.Panel()
        .title("Alert levels in $network")
        .description("A gap means that no worker was serving the network.")
        .span(24)
        .height(14)
        .targets(panels.over_time({"{{station}}": levels}))
        .mappings(LEVEL_NAMES)
        # Coloured by thresholds, the panel would merge levels.
        .color_scheme(dashboard.FieldColor().mode(FieldColorModeId.FIXED).fixed_color("gray"))
        .show_value(VisibilityMode.AUTO)
        .per_page(20)
    )
