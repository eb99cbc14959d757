"""The program of a child process. It reads pickles from its parent, and answers with pickles.

In: a `Task`, batches of records, and an empty one.
Out: an `Answer` for each hour, and one with the states.
"""

import logging
import os
import pickle
import sys
from collections.abc import Iterator
from contextlib import suppress
from logging.handlers import QueueHandler
from queue import SimpleQueue
from typing import Any, NamedTuple

from streamwind.engine.engine import Engine
from streamwind.engine.pipeline import Pipeline
from streamwind.engine.settings import EngineSettings
from streamwind.models.history import History
from streamwind.models.part import BREAKDOWNS, Part
from streamwind.network import Network, Run
from streamwind.network.readings import Reading
from streamwind.state import State


class Task(NamedTuple):
    network: Network
    settings: EngineSettings
    horizons: int
    between_hours: State  # it may hold runs that came before any reading
    parts: list[int]
    finish: bool


class Answer(NamedTuple):
    values: list[Any]  # one for each part
    logged: list[logging.LogRecord]


def main() -> None:
    parent = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a library's stray print must not land among the answers
    logged: SimpleQueue[logging.LogRecord] = SimpleQueue()
    logging.basicConfig(level=logging.INFO, handlers=[QueueHandler(logged)], format="%(message)s")

    def answer(values: list[Any]) -> None:
        records = [logged.get() for _ in range(logged.qsize())]
        parent.write(pickle.dumps(Answer(values, records), pickle.HIGHEST_PROTOCOL))
        parent.flush()

    task: Task = pickle.load(sys.stdin.buffer)
    engine = Engine(task.network, task.settings, task.horizons)
    engine.restore_between_hours(task.between_hours)
    parts = [engine.independent_parts[index] for index in task.parts]
    for history in Pipeline(engine).histories(_records(), task.finish):
        answer([_attempt(part, history) for part in parts])
    answer([part.export_state() for part in parts])


def _records() -> Iterator[Reading | Run]:
    while batch := pickle.load(sys.stdin.buffer):
        yield from batch


def _attempt(part: Part[Any], history: History) -> Any:
    try:
        return part.step(history)
    except BREAKDOWNS as error:
        return error


def run() -> None:
    with suppress(BrokenPipeError, EOFError, pickle.UnpicklingError):
        return main()
    os._exit(1)  # the parent has gone, and nobody is left to flush anything to
