"""Service health: the workers, what they read, and how their refits go."""

from grafana_foundation_sdk.builders.common import ScaleDistributionConfig
from grafana_foundation_sdk.models.common import ScaleDistribution
from grafana_foundation_sdk.models.dashboard import Dashboard

from grafana.page import NETWORK, network_variable, page
from grafana.panels import SHARE, chart, number
from grafana.series import standing

JOB = 'job="streamwind"'
NONE_IS_GOOD = {None: "green", 1: "red"}


def build() -> Dashboard:
    rows = {"Workers": workers(), "Records": records(), "Refits in the chosen network": refits()}
    return page("health", "Service health", "24h", [network_variable()], rows)


def workers() -> list:
    served = "sum(max by (network) (streamwind_network_up))"
    cpu = f"rate(process_cpu_seconds_total{{{JOB}}}[$__rate_interval])"
    memory = f"process_resident_memory_bytes{{{JOB}}}"
    age = "time() - max by (network) (streamwind_last_forecast_timestamp_seconds)"
    return [
        number(
            "Ready",
            "Workers that are working with Kafka.",
            "sum(streamwind_ready) or vector(0)",
            {None: "red", 1: "green"},
        ),
        number(
            "Unreachable",
            "Workers that Prometheus can't scrape.",
            f"sum(1 - up{{{JOB}}})",
            NONE_IS_GOOD,
        ),
        number(
            "Networks served",
            "Networks that a worker holds and forecasts.",
            f"{served} or vector(0)",
            {None: "red", 1: "green"},
        ),
        number(
            "Networks not served",
            "Configured networks that have halted, or that no worker holds.",
            f"max(streamwind_configured_networks) - ({served} or vector(0))",
            NONE_IS_GOOD,
        ),
        number(
            "Releases",
            "Workers by version.",
            "count by (version) (streamwind_build_info)",
            {None: "transparent"},
            "{{version}}",
        ).span(8),
        chart("Forecast age", "Time since the newest issue time.", "s", {"{{network}}": age}),
        chart("CPU", "100% is one core.", SHARE, {"{{instance}}": cpu}),
        chart("Memory", "Resident memory.", "bytes", {"{{instance}}": memory}),
    ]


def records() -> list:
    def hourly(counter: str, by: str = "") -> str:
        return f"sum by ({by}) (increase(streamwind_{counter}_total[1h]))"

    def counts(title: str, about: str, lines: dict[str, str]):
        return chart(title, f"{about} Counted over the hour before each point.", "short", lines)

    lag = {"partition {{partition}}": "max by (partition) (streamwind_consumer_lag_records)"}
    others = {
        "forwarded": hourly("forwarded_records"),
        "tombstones": hourly("tombstones"),
        "lost": hourly("lost_records"),
    }
    return [
        chart("Consumer lag", "Observations that wait to be read.", "short", lag),
        counts(
            "Readings",
            "What became of valid records.",
            {
                "{{outcome}}": hourly("observations", "outcome"),
                "duplicate": hourly("duplicate_observations"),
            },
        ),
        counts(
            "Hours closed",
            "A live network closes one an hour.",
            {"{{network}}": hourly("forecast_rounds", "network")},
        ),
        counts(
            "Dead letters",
            "Records that were refused.",
            {"{{reason}}": hourly("dead_letters", "reason")},
        ),
        counts(
            "Readings set aside",
            "Speeds that were not believed.",
            {"{{fault}}": hourly("set_aside_readings", "fault")},
        ),
        counts(
            "Other records",
            "Sent on to their own partition, empty, or removed by retention before being read.",
            others,
        ),
    ]


def refits() -> list:
    def recent(counter: str, by: str = "model, stage") -> str:
        """Refits come once an hour, so a shorter window would often hold none."""
        return f"sum by ({by}) (increase(streamwind_refit_{counter}{{{NETWORK}}}[2h]))"

    def per_refit(counter: str) -> dict[str, str]:
        return {stage: f"{recent(counter)} / {recent('duration_seconds_count')}"}

    stage = "{{model}} {{stage}}"
    slow = f"histogram_quantile(0.95, {recent('duration_seconds_bucket', 'model, stage, le')})"
    status = standing(f"streamwind_forecast_stations{{{NETWORK}}}", "model, status")
    values = standing(f"streamwind_hyperparameter{{{NETWORK}}}", "model, part, stage, parameter")
    medians = f"quantile by (model, stage, parameter) (0.5, {values})"
    whole = "The stage `model` is a model's whole step."
    return [
        chart("Mean refit time", whole, "s", per_refit("duration_seconds_sum")),
        chart("95% of refits take under", whole, "s", {stage: slow}),
        chart("Iterations", "For each refit.", "short", per_refit("iterations_total")),
        chart("Fallbacks", "Refits that fell back.", SHARE, per_refit("fallbacks_total")),
        chart(
            "Stations by status",
            "Of each model's newest forecast.",
            "short",
            {"{{model}} {{status}}": status},
        ),
        chart(
            "Hyperparameters",
            "Medians over sides or stations. Only the spde and offsite models have them.",
            "short",
            {stage + " {{parameter}}": medians},
        ).scale_distribution(ScaleDistributionConfig().type(ScaleDistribution.SYMLOG).log(10)),
    ]
