"""A real Apache Kafka for tests: `from tests.kafka import broker`.

All the tests of a process share one broker, so each should take a `topic_prefix` of its own.
"""

import atexit
import functools
import shutil
import tempfile
from pathlib import Path

import pytest

from simulators.broker import Broker
from tests.support import require


def require_java():
    require(shutil.which("java") and shutil.which("mvn"), "Java and Maven, to run Apache Kafka")


@functools.cache
def _shared_broker():
    folder = tempfile.mkdtemp(prefix="streamwind-kafka-")
    running = Broker(Path(folder))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    atexit.register(running.kill)
    running.start()
    return running


# A fixture is made anew for each module that imports it; the cache keeps that to one broker.
@pytest.fixture(scope="session")
def broker():
    require_java()
    return _shared_broker()
