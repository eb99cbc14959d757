"""The page itself: scores and charts handed to its template."""

from collections.abc import Sequence

from streamwind import __version__
from streamwind.charts.drawing import house_style, series_style
from streamwind.charts.pages import templates
from streamwind.engine.engine import Engine
from streamwind.models.registry import BASELINE
from streamwind.replay.alerts import trade_off
from streamwind.replay.alerts.storms import TenMinuteStorm
from streamwind.replay.report import charts, fans, maps
from streamwind.replay.report.alert_findings import (
    Record,
    network_storms,
    recommendation,
    rule_speed,
)
from streamwind.replay.report.evidence import SPEED_CLASSES, Evidence
from streamwind.replay.report.findings import SHOWN_HORIZONS, findings
from streamwind.replay.report.turbine_charts import turbine_charts


def render(
    engine: Engine,
    scores: Record,
    evidence: Evidence,
    ten_minute_storms: list[TenMinuteStorm],
    sources: Sequence[Sequence[str]],
    caveat: str,
    assumptions: Sequence[str] = (),
) -> str:
    network, storms = engine.network, evidence.storms.strongest()
    scored = scores["models"][BASELINE]["horizons"]
    template = templates(__package__).get_template("report.html")
    with house_style():
        return template.render(
            version=__version__,
            caveat=caveat,
            assumptions=assumptions,
            sources=sources,
            network=network,
            settings=engine.settings,
            hours_spanned=engine.history.age,
            scores=scores,
            evidence=evidence,
            horizons=[h for h in SHOWN_HORIZONS if h in scored and scored[h]["cases"]],
            compared=[name for name in scores["models"] if name != BASELINE],
            findings=findings(scores),
            storms=network_storms(scores["published"]["episodes"]),
            turbines=[
                s for s in network.stations if scores["stations"][s.id]["ten_minute_records"]
            ],
            turbine_charts=turbine_charts(engine, ten_minute_storms),
            fans=fans.fans(engine, storms[: fans.ROW] if ten_minute_storms else storms),
            outlooks=fans.outlooks(engine, storms),
            recommendation=recommendation(scores),
            rule_speed=rule_speed,
            tickets_per_page=trade_off.TICKETS_PER_PAGE,
            most_false_time=trade_off.MOST_FALSE_TIME,
            enough_storms=trade_off.ENOUGH_STORMS,
            enough_pages=trade_off.ENOUGH_PAGES,
            rule_keys=charts.keys(charts.RULE_STYLES),
            yardstick_keys=charts.keys(charts.yardstick_styles(scores))
            if scores["guidance"]
            else {},
            charts=charts,
            model_keys=charts.keys(charts.model_styles(scores)),
            maps=maps.maps(engine),
            side_keys={side: charts.key(series_style(i)) for i, side in enumerate(network.sides)},
            roses=[maps.petals(counts) for counts in evidence.roses],
            speed_classes=SPEED_CLASSES,
            dominant=maps.dominant_directions(engine),
        )
