from tests.kafka import broker  # noqa: F401
