"""A pipeline's replay, with its costliest parts delegated to child processes."""

import pickle
import sys
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from functools import partial
from itertools import chain, islice

from streamwind.engine.engine import Engine
from streamwind.engine.issue import IntervalIssue, Issue
from streamwind.engine.pipeline import Pipeline
from streamwind.engine.settings import EngineSettings
from streamwind.network import Run
from streamwind.network.readings import Reading
from streamwind.network.runs import known_at
from streamwind.parallel.child import Task
from streamwind.parallel.process import Child
from streamwind.parallel.shares import default_jobs, share_out
from streamwind.state import StationMoves

BATCH = 50  # records for each station
BATCHES_AHEAD = 4  # of the parent, which bounds the memory and rides out a run of slow hours
WORTH_A_CHILD = 2000  # milliseconds of work: about twice what it takes to start one
MOST_SURVEYED = 100_000  # records, after which a history counts as long


def replay(
    pipeline: Pipeline,
    records: Iterable[Reading | Run],
    jobs: int | None = None,
    now: float = 0,
    finish: bool = True,
) -> Iterator[Issue | IntervalIssue]:
    """`Pipeline.replay` in at most `jobs` processes. The engine is whole again only at the end."""
    engine, records = pipeline.engine, iter(records)
    parts = engine.independent_parts
    shares = share_out([p.cost for p in parts], _parents_cost(engine), jobs or default_jobs())
    head, is_long = _survey(records, sum(parts[i].cost for share in shares for i in share))
    records = chain(head, records)
    if not (is_long and sys.executable and engine.hour is None and not pipeline.intake.open):
        yield from pipeline.replay(records, now, finish)
        return

    with ExitStack() as stack:
        children = [stack.enter_context(closing(Child(_task(engine, s, finish)))) for s in shares]
        for child, share in zip(children, shares, strict=True):
            for place, index in enumerate(share):
                parts[index].delegate = partial(child.next_value, place)
        records = _sent_ahead(records, children, BATCH * len(engine.network))
        yield from pipeline.replay(records, now, finish)
        unmoved = StationMoves(engine.network.ids, engine.network.ids)
        for part in parts:
            if part.delegate:
                part.restore_state(part.delegate(), unmoved)
                part.delegate = None


def _parents_cost(engine: Engine) -> float:
    """As `Part.cost` counts it: scores, alerts and files, which grow with the models' laws."""
    return len(engine.published) * (1 + len(engine.network) * engine.horizons / 100)


def _survey(records: Iterator[Reading | Run], cost: float) -> tuple[list[Reading | Run], bool]:
    """The first records, as many as show whether children would repay their start."""
    head: list[Reading | Run] = []
    hours = set()
    for record in records if cost else ():
        head.append(record)
        hours.add(known_at(record) // 3600)
        if len(hours) * cost >= WORTH_A_CHILD or len(head) >= MOST_SURVEYED:
            return head, True
    return head, False


def _task(engine: Engine, parts: list[int], finish: bool) -> Task:
    # The engine's own settings alone: a whole configuration has Kafka's passwords too.
    own = {name: getattr(engine.settings, name) for name in EngineSettings.model_fields}
    settings = EngineSettings.model_construct(**own)
    return Task(
        engine.network, settings, engine.horizons, engine.export_between_hours(), parts, finish
    )


def _sent_ahead(
    records: Iterator[Reading | Run], children: Sequence[Child], size: int
) -> Iterator[Reading | Run]:
    """The same records, each some batches after the children were sent it. No records end them."""
    sent: deque[list[Reading | Run]] = deque()
    while not sent or sent[-1]:
        if len(sent) > BATCHES_AHEAD:
            yield from sent.popleft()
        sent.append(list(islice(records, size)))
        pickled = pickle.dumps(sent[-1], pickle.HIGHEST_PROTOCOL)
        for child in children:
            child.send(pickled)
    yield from chain.from_iterable(sent)
