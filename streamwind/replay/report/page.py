"""The page itself: scores and charts handed to its template."""

from collections.abc import Sequence

from streamwind import __version__
from streamwind.charts.drawing import house_style, series_style
from streamwind.charts.pages import templates
from streamwind.engine.engine import Engine
from streamwind.models.registry import BASELINE
from streamwind.replay.report import charts, fans, maps
from streamwind.replay.report.evidence import SPEED_CLASSES, Evidence
from streamwind.replay.report.findings import (
    Record,
    findings,
    network_storms,
)

SHOWN_HORIZONS = ("1", "2", "3", "6", "12", "24")  # as many columns as the page has room for


def render(
    engine: Engine,
    scores: Record,
    evidence: Evidence,
    sources: Sequence[Sequence[str]],
    caveat: str,
) -> str:
    network, watch = engine.network, engine.settings.alerts.watch
    scored = scores["models"][BASELINE]["horizons"]
    template = templates(__package__).get_template("report.html")
    with house_style():
        return template.render(
            version=__version__,
            caveat=caveat,
            sources=sources,
            network=network,
            settings=engine.settings,
            hours_spanned=engine.history.age,
            scores=scores,
            evidence=evidence,
            horizons=[h for h in SHOWN_HORIZONS if h in scored and scored[h]["cases"]],
            compared=[name for name in scores["models"] if name != BASELINE],
            findings=findings(scores, watch),
            storms=network_storms(scores["alerts"]["storms"], watch),
            fans=fans.fans(engine, evidence.storms.strongest()),
            charts=charts,
            model_keys={n: charts.key(style) for n, style in charts.model_styles(scores).items()},
            maps=maps.maps(engine),
            side_keys={side: charts.key(series_style(i)) for i, side in enumerate(network.sides)},
            roses=[maps.petals(counts) for counts in evidence.roses],
            speed_classes=SPEED_CLASSES,
            dominant=maps.dominant_directions(engine),
        )
