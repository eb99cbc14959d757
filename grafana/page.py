"""What the dashboards share around their panels: variables, links and layout."""

from collections.abc import Mapping, Sequence
from itertools import count

from grafana_foundation_sdk.builders import dashboard
from grafana_foundation_sdk.models.common import DataSourceRef
from grafana_foundation_sdk.models.dashboard import (
    Dashboard,
    DashboardCursorSync,
    DashboardLinkType,
    VariableRefresh,
    VariableSort,
)

SOURCE = DataSourceRef("prometheus", "${datasource}")

# Grafana may leave a double quote in a value unescaped. Between backticks PromQL needs no escapes.
NETWORK = "network=`${network:raw}`"
STATION = f"{NETWORK}, station=`${{station:raw}}`"
HORIZON = 'horizon="$horizon"'


def page(
    name: str, title: str, since: str, variables: Sequence, rows: Mapping[str, Sequence]
) -> Dashboard:
    """`rows` maps each heading to its panels, which flow left to right over 24 columns."""
    siblings = dashboard.DashboardLink("streamwind").type(DashboardLinkType.DASHBOARDS)
    source = dashboard.DatasourceVariable("datasource").label("Data source").type("prometheus")
    board = (
        dashboard.Dashboard(title)
        .uid(f"streamwind-{name}")
        .tags(["streamwind"])
        .timezone("utc")
        .time(f"now-{since}", "now")
        .refresh("30s")
        .tooltip(DashboardCursorSync.CROSSHAIR)
        .link(siblings.tags(["streamwind"]).include_vars(True))
        .variables([source, *variables])
    )
    ids = count(1)
    for heading, panels in rows.items():
        board.with_row(dashboard.Row(heading).id(next(ids)))
        for panel in panels:
            board.with_panel(panel.id(next(ids)).datasource(SOURCE))
    return _without_stray_defaults(board.build())


def label_variable(label: str, series: str) -> dashboard.QueryVariable:
    return (
        dashboard.QueryVariable(label)
        .label(label.capitalize())
        .datasource(SOURCE)
        .query(f"label_values({series}, {label})")
        .refresh(VariableRefresh.ON_TIME_RANGE_CHANGED)
        .sort(VariableSort.NATURAL_ASC)
    )


def network_variable() -> dashboard.QueryVariable:
    return label_variable("network", "streamwind_network_up")


def horizon_variable() -> dashboard.QueryVariable:
    """Those that the network is scored at, which a restart doesn't change."""
    variable = label_variable("horizon", f"streamwind_rolling_cases{{{NETWORK}}}")
    return variable.label("Hours ahead")


def _without_stray_defaults(board: Dashboard) -> Dashboard:
    """The SDK hides links in a menu, and gives variables keys that Grafana's schema lacks."""
    for link in board.links:
        link.placement = None
    for variable in board.templating.list_val:
        variable.auto = variable.auto_min = variable.auto_count = None
    return board
