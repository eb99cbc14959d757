"""The service: a worker that connects again after any trouble with Kafka, until it is stopped."""

import signal
import threading
from contextlib import suppress
from math import inf

from kafka import errors
from threadpoolctl import threadpool_limits

from streamwind import __version__
from streamwind.engine.alerts.thresholds import Thresholds
from streamwind.errors import InputError
from streamwind.service import logs
from streamwind.service.job import Job
from streamwind.service.kafka.clients import Clients
from streamwind.service.kafka.refusals import is_refusal
from streamwind.service.kafka.rights import missing_rights
from streamwind.service.metrics import Metrics, MetricsServer
from streamwind.service.records.decoding import Reason
from streamwind.service.warm_up import WarmUps
from streamwind.service.worker import Worker

RETRY_SECONDS = 1.0  # as long as the clients' longest back-off


class Service:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.metrics = Metrics(len(job.networks), Reason)
        self.stop = threading.Event()
        self._warm_ups = WarmUps()

    def run(self) -> None:
        """Serve until `stop` is set. What has been done by then is committed."""
        with MetricsServer(self.metrics, *self.job.service.metrics.address) as server:
            self._log_start(server.port)
            try:
                while not self.stop.is_set():
                    self._connect_and_work()
                    self.stop.wait(RETRY_SECONDS)
            finally:
                self._warm_ups.keep(())
        logs.info("stopped", "stopped as asked")

    def _connect_and_work(self) -> None:
        self.metrics.heartbeat()
        kafka = self.job.service.kafka
        clients = Clients(kafka, self.stop, on_stall=self._not_ready)
        try:
            Worker(self.job, self.metrics, clients, self._warm_ups).run()
        except errors.KafkaError as error:
            if is_refusal(error):
                raise self._refusal(error, clients) from None
            if not self.stop.is_set():
                message = f"trouble with Kafka at {kafka.bootstrap_servers}: {error}"
                action = "retrying; if it lasts, check the broker and the [kafka] settings"
                logs.warning("kafka_unavailable", message, action)
        finally:
            self._not_ready()
            self.metrics.set_lag({})
            clients.close()

    def _refusal(self, error: Exception, clients: Clients) -> InputError:
        """The broker's error seldom names the right that is missing, so ask."""
        kafka, cause = self.job.service.kafka, str(error)
        with suppress(errors.KafkaError):
            asked = clients.admin(), kafka, self.job.topics, self.job.source_topics
            if missing := clients.call(missing_rights, *asked):
                cause = f"it lacks {', '.join(missing)}"
        return InputError(
            f"Kafka at {kafka.bootstrap_servers} refused this service: {cause}; "
            "docs/operations.md lists the rights and settings that it needs"
        )

    def _not_ready(self) -> None:
        self.metrics.ready = False

    def _log_start(self, port: int) -> None:
        models = self.job.engine.models
        logs.info("started", f"streamwind {__version__}", models=models, metrics_port=port)
        for name, network in self.job.networks.items():
            limits = vars(Thresholds.of(network, self.job.engine.alerts))
            for column, station in enumerate(network.ids):
                speeds = {
                    k: round(float(v[column]), 2) for k, v in limits.items() if v[column] < inf
                }
                logs.info(
                    "thresholds", "m/s at the sensor", network=name, station=station, **speeds
                )


def serve(job: Job) -> None:
    """Run the service as the process's main job, until SIGTERM or SIGINT."""
    logs.configure()
    service = Service(job)

    def on_signal(*_: object) -> None:
        # From a thread, as the handler may have interrupted code that holds the event's lock.
        threading.Thread(target=service.stop.set).start()

    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, on_signal)
    with threadpool_limits(1):
        service.run()
