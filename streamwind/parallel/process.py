"""A child process, as its parent sees it."""

import logging
import os
import pickle
import signal
import subprocess
import sys
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from streamwind.parallel.child import Answer, Task

# Not `multiprocessing`, which would run the user's script again or fork beside running threads.
_COMMAND = "-P", "-c", "from streamwind.parallel.child import run; run()"
_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class Child:
    def __init__(self, task: Task) -> None:
        self._process = subprocess.Popen(
            [sys.executable, *_COMMAND],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ
            | dict.fromkeys(_ONE_THREAD, "1")
            | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,  # Ctrl-C is the parent's to handle
        )
        assert self._process.stdin and self._process.stdout
        self._input, self._output = self._process.stdin, self._process.stdout
        # On a thread, as the child takes no more records while its answers lie unread.
        self._sender = ThreadPoolExecutor(1)
        self._values: list[deque[Any]] = [deque() for _ in task.parts]
        self.send(pickle.dumps(task))

    def send(self, pickled: bytes) -> None:
        """It never waits or fails. A child's death shows when its answer is wanted."""
        self._sender.submit(self._input.write, pickled)
        self._sender.submit(self._input.flush)

    def next_value(self, part: int) -> Any:
        """What one of its parts gave next: an hour's result or, after the last, its state."""
        if not self._values[part]:
            self._receive()
        value = self._values[part].popleft()
        if isinstance(value, Exception):
            raise value
        return value

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        self._sender.shutdown(cancel_futures=True)
        self._output.close()
        with suppress(BrokenPipeError):
            self._input.close()

    def _receive(self) -> None:
        try:
            answer: Answer = pickle.load(self._output)
        except (EOFError, pickle.UnpicklingError):
            raise ChildProcessError(self._cause_of_death()) from None
        for values, value in zip(self._values, answer.values, strict=True):
            values.append(value)
        for record in answer.logged:
            if (logger := logging.getLogger(record.name)).isEnabledFor(record.levelno):
                logger.handle(record)

    def _cause_of_death(self) -> str:
        status = self._process.wait()
        cause = f"ended with status {status}" if status >= 0 else f"got signal {-status}"
        if status == -signal.SIGKILL:
            cause = "was killed, perhaps for want of memory"
        return (
            f"a child process that fitted models (id {self._process.pid}) {cause}; "
            "--jobs 1 keeps all the work in one process"
        )
