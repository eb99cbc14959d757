"""The commands that run history through the engine: `replay` and `demo`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from streamwind.cli.guidance import GuidanceDelay, GuidanceFiles, runs_at
from streamwind.cli.reading import ObservationPaths, read_and_report, reads_observations

if TYPE_CHECKING:
    from streamwind.readers import ReadOptions

Out = Annotated[
    Path, typer.Option(metavar="DIR", help="The folder for forecasts, alerts, scores and report.")
]
Jobs = Annotated[
    int | None,
    typer.Option(
        metavar="N",
        min=1,
        help="The most processes that work on the history. Results are the same for any number.  "
        "[default: enough for every core]",
    ),
]


@reads_observations
def replay(
    paths: ObservationPaths,
    out: Out,
    options: "ReadOptions",
    stations: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="Each station's latitude and longitude. Not needed for one station, "
            "or where the observations carry coordinates.",
        ),
    ] = None,
    model: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="Repeat for several; the first raises the alerts. One of adaptive, spde, offsite, "
            "spde:paper, offsite:paper, spde:gamma, offsite:gamma, persistence.  "
            "[default: adaptive, spde]",
        ),
    ] = None,
    quantiles: Annotated[
        str | None,
        typer.Option(
            metavar="LEVELS", help="Levels to write.  [default: 0.05,0.25,0.5,0.75,0.95,0.99]"
        ),
    ] = None,
    guidance: GuidanceFiles = None,
    guidance_delay: GuidanceDelay = None,
    horizon: Annotated[
        int | None, typer.Option(metavar="N", help="Hours ahead, from 3 to 48.  [default: 3]")
    ] = None,
    cut_out: Annotated[
        float | None,
        typer.Option(
            metavar="X",
            help="Every station's limit, in m/s, over the stations file and what could be learned.",
        ),
    ] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A TOML file, for alert limits and models.")
    ] = None,
    jobs: Jobs = None,
) -> None:
    """Forecast past wind hour by hour, and score the forecasts."""
    from streamwind.cli import terminal
    from streamwind.config import load_config, with_cut_out, with_flag
    from streamwind.engine.engine import Engine
    from streamwind.network.runs import in_order_known
    from streamwind.readers import readings_of, stations_for
    from streamwind.replay.run import (
        assumptions_behind,
        replay_network,
        replayed,
        sources_of,
        write_files,
    )

    settings = with_flag(load_config(config), "--model", "models", model)
    settings = with_flag(settings, "--quantiles", "quantiles", quantiles and quantiles.split(","))
    settings = with_flag(settings, "--horizon", "horizon", horizon)
    name, stations = settings.network_for(stations)
    observations = read_and_report(paths, options)
    settings, sites = with_cut_out(settings, stations_for(observations, stations), cut_out)
    network = replay_network(name, sites)

    engine, records = Engine(network, settings), observations.records
    hours = records["time"].dt.ceil("h").nunique()
    runs, run_reports = runs_at(network.stations, guidance, guidance_delay)
    known = in_order_known(readings_of(records, network), runs)
    issued = terminal.progress(replayed(engine, known, jobs), hours)
    sources = sources_of(observations, network) + [report.lines() for report in run_reports]
    assumptions = assumptions_behind(observations, run_reports)
    scores = write_files(engine, issued, out, sources, assumptions=assumptions)
    terminal.show_scores(scores, out, assumptions)


def demo(out: Out = Path("demo-output"), jobs: Jobs = None) -> None:
    """Forecast simulated storms at 20 towers and a wind farm."""
    from streamwind.cli import terminal
    from streamwind.datasets.storm import HOURS, simulate
    from streamwind.datasets.towers import DEMO_STATIONS, FARM, TOWERS
    from streamwind.datasets.turbines import with_turbines
    from streamwind.datasets.weather_model import simulate_runs
    from streamwind.engine.engine import Engine
    from streamwind.engine.settings import EngineSettings
    from streamwind.network import Network
    from streamwind.network.runs import in_order_known
    from streamwind.replay.run import ALERTS, replayed, write_files

    wind = (
        f"{HOURS // 24} days of SIMULATED wind at {len(TOWERS)} towers on the Columbia River and a "
        f"made-up farm of {len(FARM)} turbines, with a SIMULATED weather model's runs."
    )
    caveat = "It shows how streamwind works, not how well it forecasts real wind."
    print(f"Forecasting {wind}\n{caveat}", flush=True)
    network = Network("columbia", DEMO_STATIONS)
    engine = Engine(network, EngineSettings(horizon=48))
    known = in_order_known(with_turbines(network, simulate(network)), simulate_runs(network))
    issued = terminal.progress(replayed(engine, known, jobs), HOURS)
    sources = [[f"No file was read: this is {wind}"]]
    scores = write_files(engine, issued, out, sources, f"This wind is simulated. {caveat}")
    terminal.show_last_storm(out / ALERTS)
    terminal.show_scores(scores, out)
