import pytest

from streamwind.config import load_config, with_flag
from streamwind.errors import InputError

FULL = """
models = ["spde", "persistence"]
samples = 10000
seed = 3
grace_seconds = 60

[networks.columbia]
stations = "stations.csv"

[alerts]
cut_out = 20.0

[kafka]
topic_prefix = "gale"
[kafka.client]
session_timeout_ms = 6000

[metrics]
listen = "127.0.0.1:0"
"""


@pytest.fixture
def load(tmp_path):
    def write_and_load(text, encoding="utf-8"):
        (tmp_path / "wind.toml").write_text(text, encoding)
        return load_config(tmp_path / "wind.toml")

    return write_and_load


def test_the_defaults():
    config = load_config(None)
    assert (config.models, config.samples, config.grace_seconds) == (
        ("adaptive", "spde"),
        1000,
        600,
    )
    assert (config.alerts.cut_out, config.alerts.peak_factor) == (25, 1.07)
    assert config.metrics.listen == "127.0.0.1:9464"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_is_read_however_notepad_saved_it(load, tmp_path, encoding):
    config = load(FULL.replace("\n", "\r\n"), encoding)
    assert (config.models, config.alerts.cut_out) == (("spde", "persistence"), 20)
    assert config.networks["columbia"].stations == tmp_path / "stations.csv"


def test_the_environment_overrides_single_keys(load, monkeypatch):
    monkeypatch.setenv("STREAMWIND_ALERTS__WATCH", "0.2")
    monkeypatch.setenv("STREAMWIND_SEED", "4")
    monkeypatch.setenv("STREAMWIND_MODELS", '["persistence"]')
    monkeypatch.setenv("STREAMWIND_DATA", "not a key")
    config = load(FULL)
    assert (config.alerts.watch, config.alerts.cut_out, config.seed) == (0.2, 20, 4)
    assert config.models == ("persistence",)


@pytest.mark.parametrize("password", ["1.50", "true", "null", '"quoted"', "[1]", "007", "1e3"])
def test_a_password_from_the_environment_stays_as_typed(load, monkeypatch, password):
    monkeypatch.setenv("STREAMWIND_KAFKA__CLIENT__SASL_PLAIN_PASSWORD", password)
    client = load(FULL).kafka.client
    assert client == {"session_timeout_ms": 6000, "sasl_plain_password": password}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sampels = 5", "unknown key 'sampels'; did you mean 'samples'"),
        ("[alerts]\ncutout = 5", "unknown key 'alerts.cutout'; did you mean 'alerts.cut_out'"),
        ("cut_out = 5", "did you mean 'alerts.cut_out'"),
        ("[networks.a]\nstations = 'a'\nhistroy = []", "did you mean 'networks.a.history'"),
        ("[networks.a]", "networks.a.stations: Field required"),
        ("_env_file = 'x'", "unknown key '_env_file'"),
        ("models = ['adaptve']", "Did you mean 'adaptive'"),
        ("models = 'spde'", "models: .*list"),
        ("samples = 1000000", "samples: .*20000"),
        ("[alerts]\ncut_out = nan", "alerts.cut_out: .*finite"),
        ("[alerts]\nrestart = 30", "restart 30 is above cut_out 25"),
        ("[alerts]\ncut_out = 25,5", "not valid TOML.*line 2.*decimal point"),
    ],
)
def test_a_mistake_names_its_file_key_and_cause(load, text, message):
    with pytest.raises(InputError, match=f"wind.toml.*{message}"):
        load(text)


def test_a_mistake_in_the_environment_names_the_variable(load, monkeypatch):
    monkeypatch.setenv("STREAMWIND_ALERTS__WATCH", "often")
    with pytest.raises(InputError, match="environment variable STREAMWIND_ALERTS__WATCH"):
        load(FULL)


def test_no_error_shows_a_secret(load):
    with pytest.raises(InputError) as refusal:
        load("[kafka.client]\nsasl_plain_pasword = 'hunter2'")
    assert "sasl_plain_password" in str(refusal.value)
    assert "hunter2" not in str(refusal.value)


def test_a_flag_overrides_the_file_and_is_blamed_for_its_own_mistake(load):
    assert with_flag(load(FULL), "--model", "models", ["offsite"]).models == ("offsite",)
    with pytest.raises(InputError, match=r"--quantiles: '95': .*less than 1"):
        with_flag(load(FULL), "--quantiles", "quantiles", ["0.5", "95"])
