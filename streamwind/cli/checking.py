"""The `check` command."""

import logging
from collections import Counter

import typer

from streamwind.cli.serving import ConfigFile, load_job


def check(config: ConfigFile) -> None:
    """Tell what a worker would find in Kafka, and write nothing."""
    from streamwind.service.check import Level, check
    from streamwind.service.check.findings import count

    logging.getLogger("kafka").setLevel(logging.CRITICAL)  # it would report every retry
    levels: Counter[Level] = Counter()
    for title, findings in check(load_job(config)):
        print(title)
        for finding in findings:
            print(f"  {finding.level:<8} {finding.message}", flush=True)
            levels[finding.level] += 1
    print(f"{count(levels[Level.FAULT], 'fault')}, {count(levels[Level.WARNING], 'warning')}")
    if levels[Level.FAULT]:
        raise typer.Exit(2)
