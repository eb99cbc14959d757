"""What a worker would find, told before it starts.

In: the service's job. Out: findings, by section. Nothing is written to Kafka: no topic is created,
no group is joined, and no producer is made, so a worker that is running is not disturbed.
"""

import threading
from collections.abc import Iterator

from kafka import errors

from streamwind.errors import InputError
from streamwind.service.check import broker, inputs, networks
from streamwind.service.check.findings import Finding, Level, Section
from streamwind.service.job import Job
from streamwind.service.kafka.clients import Clients

__all__ = ["Finding", "Level", "check"]


def check(job: Job) -> Iterator[tuple[str, list[Finding]]]:
    """Each section's title and findings. A section that fails doesn't stop the others."""
    for title, section in _sections(job):
        findings: list[Finding] = []
        try:
            for finding in section:
                findings.append(finding)
        except (errors.KafkaError, InputError) as error:
            findings.append(Finding(Level.FAULT, str(error)))
        yield title, findings


def _sections(job: Job) -> Iterator[tuple[str, Section]]:
    for name, network in job.networks.items():
        yield f"Network {name}", networks.limits_and_history(job, network)
    kafka, clients = job.service.kafka, None
    try:
        clients = Clients(kafka, threading.Event())
        admin = clients.admin()
    except errors.KafkaError as error:
        message = f"cannot reach Kafka at {kafka.bootstrap_servers}: {error}"
        yield "Broker", [Finding(Level.FAULT, message)]
    except InputError as error:
        yield "Broker", [Finding(Level.FAULT, str(error))]
    else:
        topics, heard = inputs.input_topics(job), inputs.Heard()
        yield "Broker", broker.cluster(clients, admin)
        yield "Rights", broker.rights(job, clients, admin, [topic.name for topic in topics])
        yield "Topics", broker.topics(job, clients, admin)
        for topic in topics:
            yield f"Records in {topic.name}", inputs.newest(job, clients, admin, topic, heard)
        yield "Stations", inputs.stations(job, heard)
    finally:
        if clients:
            clients.close()
