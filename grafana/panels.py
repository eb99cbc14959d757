"""The few kinds of panel that the dashboards are made of."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from string import ascii_uppercase
from typing import Any

from grafana_foundation_sdk.builders import common, dashboard, prometheus, stat, table, timeseries
from grafana_foundation_sdk.models import common as options
from grafana_foundation_sdk.models.dashboard import (
    DashboardSpecialValueMapOptions,
    DataTransformerConfig,
    DynamicConfigValue,
    SpecialValueMap,
    SpecialValueMatch,
    Threshold,
    ThresholdsMode,
    ValueMappingResult,
)
from grafana_foundation_sdk.models.prometheus import PromQueryFormat

SPEED, SHARE = "velocityms", "percentunit"
AS_SPEED = {"unit": SPEED, "decimals": 1}
AS_CHANCE = {"unit": SHARE, "decimals": 0, "min": 0, "max": 1}

# Left to its thresholds, a figure with no data takes the colour of the lowest, which may be green.
NO_DATA = SpecialValueMap(
    DashboardSpecialValueMapOptions(
        SpecialValueMatch.NULL_AND_NAN, ValueMappingResult("No data", "dark-red")
    )
)

Colours = Mapping[float | None, str]
"""The colour from each value upwards; the first key is None."""


@dataclass(frozen=True)
class Column:
    """A table's column: a query, and Grafana's field properties for it."""

    query: str
    properties: Mapping[str, Any] = field(default_factory=dict)


def number(title: str, about: str, query: str, colours: Colours, legend: str = "") -> stat.Panel:
    """One figure as of now, or one for each series of the legend."""
    return (
        stat.Panel()
        .title(title)
        .description(about)
        .span(4)
        .height(4)
        .with_target(_query(0, query).instant().legend_format(legend or title))
        .reduce_options(common.ReduceDataOptions().calcs(["lastNotNull"]))
        .graph_mode(options.BigValueGraphMode.NONE)
        .color_mode(options.BigValueColorMode.BACKGROUND)
        .text_mode(options.BigValueTextMode("value_and_name" if legend else "value"))
        .thresholds(_thresholds(colours))
        .mappings([NO_DATA])
    )


def chart(
    title: str, about: str, unit: str, lines: Mapping[str, str], target: float | None = None
) -> timeseries.Panel:
    """`lines` maps legends to queries, and `target` is drawn dashed across them."""
    panel = (
        timeseries.Panel()
        .title(title)
        .description(about)
        .span(8)
        .height(8)
        .unit(unit)
        .targets(over_time(lines))
        .line_interpolation(options.LineInterpolation.STEP_AFTER)
        .show_points(options.VisibilityMode.NEVER)
        .legend(common.VizLegendOptions().show_legend(True))
        .tooltip(common.VizTooltipOptions().mode(options.TooltipDisplayMode.MULTI))
    )
    if target is None:
        return panel.axis_soft_min(0)
    dashed = common.GraphThresholdsStyleConfig().mode(options.GraphThresholdsStyleMode.DASHED)
    panel.thresholds(_thresholds({None: "transparent", target: "text"})).thresholds_style(dashed)
    return panel.axis_soft_min(target).axis_soft_max(target)


def listing(
    title: str, about: str, labels: Sequence[str], columns: Mapping[str, Column]
) -> table.Panel:
    panel = table.Panel().title(title).description(about).span(12).height(8).filterable(True)
    panel.show_header(True).build().options.footer = None  # the schema no longer has it
    return tabulate(panel, labels, columns)


def tabulate(panel: Any, labels: Sequence[str], columns: Mapping[str, Column]) -> Any:
    """Give a panel one table as of now: a row for each set of labels, then the columns."""
    names = {label: label.capitalize() for label in labels}
    for name in names.values():  # or station 007 would be shown as 7
        style(panel, name, {"unit": "string"})
    for index, (name, column) in enumerate(columns.items()):
        panel.with_target(_query(index, column.query).instant().format(PromQueryFormat.TABLE))
        names[f"Value #{ascii_uppercase[index]}"] = name
        style(panel, name, column.properties)
    transform(panel, "merge")
    order = {name: index for index, name in enumerate(names)}
    hidden = {"Time": True}
    return transform(panel, "organize", excludeByName=hidden, indexByName=order, renameByName=names)


def sort_by(panel: Any, *columns: str, descending: bool = True) -> Any:
    """Grafana sorts by one column at a time, and stably, so the first comes last."""
    for column in reversed(columns):
        transform(panel, "sortBy", sort=[{"field": column, "desc": descending}])
    return panel


def as_numbers(panel: Any, *columns: str) -> Any:
    """Labels come as text."""
    numbers = [{"targetField": column, "destinationType": "number"} for column in columns]
    return transform(panel, "convertFieldType", conversions=numbers)


def transform(panel: Any, name: str, **settings: object) -> Any:
    return panel.with_transformation(DataTransformerConfig(name, options=settings))


def style(panel: Any, name: str, properties: Mapping[str, Any]) -> Any:
    return panel.override_by_name(name, [DynamicConfigValue(*pair) for pair in properties.items()])


def coloured(colours: Colours) -> dict[str, Any]:
    """A column's properties that colour its text."""
    return {
        "thresholds": _thresholds(colours).build(),
        "custom.cellOptions": {"type": "color-text"},
    }


def over_time(lines: Mapping[str, str]) -> list[prometheus.Dataquery]:
    return [
        _query(index, query).range().legend_format(legend)
        for index, (legend, query) in enumerate(lines.items())
    ]


def _query(index: int, expression: str) -> prometheus.Dataquery:
    return prometheus.Dataquery().ref_id(ascii_uppercase[index]).expr(expression)


def _thresholds(colours: Colours) -> dashboard.ThresholdsConfig:
    steps = [Threshold(*step) for step in colours.items()]
    return dashboard.ThresholdsConfig().mode(ThresholdsMode.ABSOLUTE).steps(steps)
