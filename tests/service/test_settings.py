import pytest

from streamwind.config import load_config
from streamwind.errors import InputError


def load(tmp_path, text):
    (tmp_path / "streamwind.toml").write_text(text)
    return load_config(tmp_path / "streamwind.toml")


def test_metrics_listen_on_loopback_and_the_group_is_the_prefix(tmp_path):
    config = load(tmp_path, '[kafka]\ntopic_prefix = "gusts"')
    assert (config.metrics.address, config.kafka.group) == (("127.0.0.1", 9464), "gusts")


def test_the_environments_text_takes_the_clients_types_and_a_secret_is_never_shown(
    tmp_path, monkeypatch
):
    given = {"SESSION_TIMEOUT_MS": "6000", "SSL_CHECK_HOSTNAME": "false", "SSL_PASSWORD": "0451"}
    for key, text in given.items():
        monkeypatch.setenv(f"STREAMWIND_KAFKA__CLIENT__{key}", text)
    config = load(tmp_path, "")
    typed = {"session_timeout_ms": 6000, "ssl_check_hostname": False, "ssl_password": "0451"}
    assert config.kafka.client == typed
    assert "0451" not in repr(config)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("kafka.client.sesion_timeout_ms = 1", "did you mean 'session_timeout_ms'"),
        ('kafka.client.sasl_plain_pasword = "hunter2"', "did you mean 'sasl_plain_password'"),
        ("kafka.client.acks = 1", "set by the service"),
        ('kafka.client.security_protocol = "TLS"', "one of PLAINTEXT, SSL"),
        ('kafka.bootstrap_servers = "user:hunter2@host"', "HOST:PORT"),
        ('kafka.topic_prefix = "wind farm"', "letters, digits"),
        ('metrics.listen = "9464"', "HOST:PORT"),
        ("grace_seconds = -1", "grace_seconds"),
    ],
)
def test_a_mistake_is_named_without_its_value(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        load(tmp_path, text)
    assert "hunter2" not in str(refusal.value)
