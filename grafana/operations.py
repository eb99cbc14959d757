"""Operations: who is at risk, now and in the day ahead, at a glance."""

from grafana_foundation_sdk.builders import common, dashboard, geomap, statetimeline
from grafana_foundation_sdk.models.common import FrameGeometrySourceMode, VisibilityMode
from grafana_foundation_sdk.models.dashboard import (
    Dashboard,
    FieldColorModeId,
    ValueMap,
    ValueMappingResult,
)
from grafana_foundation_sdk.models.geomap import TooltipMode

from grafana import panels, station
from grafana.page import NETWORK, horizon_variable, label_variable, network_variable, page
from grafana.panels import AS_CHANCE, AS_SPEED, SHARE, Column
from grafana.series import CHANCE, LIMIT, OBSERVED, peak, standing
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

FARM = "max by (network, station, farm) (streamwind_farm_station_info)"

BAR = {
    "custom.cellOptions": {"type": "gauge", "mode": "basic"},
    "color": {"mode": "continuous-GrYlRd"},
}
AS_LEVEL = {"mappings": LEVEL_NAMES}


def build() -> Dashboard:
    stations = label_variable("station", f"streamwind_station_info{{{NETWORK}}}")
    figures = [served(), *counts(), forecast_age(), backlog(), stale()]
    rows = {
        "All networks": [*(figure.span(3) for figure in figures), risk_map(), risk_table()],
        "Farms and the outlook": [farm_table(), day_table(), stops()],
        "The chosen station": [station.wind(), station.outlook(), station.chances()],
        "The chosen network": [timeline()],
    }
    variables = [network_variable(), stations, horizon_variable()]
    return page("operations", "Operations", "24h", variables, rows)


def by_station(series: str) -> str:
    """Two workers may both show a network for a moment, as one takes over."""
    return f"max by (network, station) ({series})"


def level_with(labels: str) -> str:
    details = f"max by (network, station, {labels}) (streamwind_station_info)"
    return f"{details} * on (network, station) group_left () {by_station('streamwind_alert_level')}"


def served():
    up = "sum(max by (network) (streamwind_network_up and on (instance) streamwind_ready == 1))"
    return panels.number(
        "Networks served",
        "The share of networks that a ready worker forecasts. The others raise no alerts.",
        f"{up} / max(streamwind_configured_networks) or vector(0)",
        {None: "red", 1: "green"},
    ).unit(SHARE)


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
        )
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


def stale():
    return panels.number(
        "Stale",
        "Stations whose level rests on wind older than `stale_after_hours`, and pages nobody.",
        f"sum({by_station('streamwind_stale')})",
        {None: "transparent", 1: "red"},
    )


def risk_map():
    position = common.FrameGeometrySource().mode(FrameGeometrySourceMode.COORDS)
    marker = {
        "color": {"field": "Level", "fixed": "gray"},
        "size": {"field": "Within 3 h", "fixed": 6, "min": 6, "max": 20},
        # With text and no symbol, Grafana draws the text alone.
        "symbol": {"mode": "fixed", "fixed": "img/icons/marker/circle.svg"},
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
    return panels.as_numbers(panel, "Latitude", "Longitude")


def risk_table():
    filled = {"custom.cellOptions": {"type": "color-background"}}
    columns = {
        "Level": Column(level_with("name"), AS_LEVEL | filled),
        "Within 3 h": Column(by_station(f'{CHANCE}{{horizon="3"}}'), AS_CHANCE | BAR),
        "Wind": Column(by_station(OBSERVED), AS_SPEED),
        "Limit": Column(by_station(LIMIT), AS_SPEED),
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


def farm_table():
    def by_farm(gauge: str) -> str:
        return f"max by (network, farm) (streamwind_farm_{gauge})"

    megawatts = {"unit": "megwatt", "decimals": 1}
    columns = {
        "Any stop": Column(by_farm("stop_probability"), AS_CHANCE | BAR),
        "Expected": Column(by_farm("expected_megawatts"), megawatts),
        "90% quantile": Column(by_farm("p90_megawatts"), megawatts),
        "Turbines": Column(f"count by (network, farm) ({FARM})"),
    }
    about = "The chance that any turbine stops within three hours, and the capacity that may stop."
    panel = panels.listing("Farms by risk", about, ["network", "farm"], columns)
    return panels.sort_by(panel, "Any stop").min_width(80)


def day_table():
    day = standing(f'{CHANCE}{{horizon="24"}}', "network, station")
    columns = {
        "Within 3 h": Column(by_station(f'{CHANCE}{{horizon="3"}}'), AS_CHANCE),
        "Within 24 h": Column(day, AS_CHANCE | BAR),
    }
    about = "The chance of cut-out. It needs `horizon` of 24 or more."
    panel = panels.listing("The day ahead", about, ["network", "station"], columns)
    return panels.sort_by(panel, "Within 24 h").min_width(80)


def stops():
    counted = "increase(streamwind_high_wind_stops_total[1h])"
    lines = {"{{network}}": f"round(sum by (network) ({counted}))"}
    about = "Recognised from the turbines' power, over the hour before each point."
    return panels.chart("High-wind stops", about, "short", lines).span(24).height(5)


def timeline():
    levels = f"max by (station) ({peak(f'streamwind_alert_level{{{NETWORK}}}')})"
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
