from tests.service.kafka.secured import broker  # noqa: F401
