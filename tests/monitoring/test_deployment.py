"""There is no Docker or Kubernetes to run these files, so they are linted and cross-checked."""

import re

import pytest
import yaml

from streamwind import __version__
from streamwind.config import load_config
from tests.monitoring.tools import DEPLOY, read, run
from tests.support import ROOT

DOCKERFILE = (DEPLOY / "Dockerfile").read_text()
SERVICES = read("compose.yaml")["services"]
POD = read("kubernetes/deployment.yaml")["spec"]["template"]["spec"]
(CONTAINER,) = POD["containers"]


def test_hadolint_finds_nothing_in_the_dockerfile():
    assert run("hadolint", "--failure-threshold=style", DEPLOY / "Dockerfile") == ""


def test_the_build_context_holds_what_the_dockerfile_copies():
    copies = re.findall(r"^COPY (?!--from)(.+) \S+$", DOCKERFILE, re.MULTILINE)
    sources = {source for line in copies for source in line.split()}
    admitted = re.findall(r"^!(.+)", (DEPLOY / "Dockerfile.dockerignore").read_text(), re.MULTILINE)
    assert sources == set(admitted)
    assert [source for source in sources if not (ROOT / source).exists()] == []


def test_the_image_installs_the_versions_that_are_tested():
    installs = re.findall(r"pip install.*", DOCKERFILE)
    assert installs
    assert all("--constraint constraints.txt" in line for line in installs)


def test_compose_accepts_its_file():
    assert run("docker-compose", "--file", DEPLOY / "compose.yaml", "config", "--quiet") == ""


def test_compose_publishes_on_loopback_only_and_holds_no_password():
    ports = [port for service in SERVICES.values() for port in service.get("ports", [])]
    assert {port.split(":")[0] for port in ports} == {"127.0.0.1"}
    variables = [name for service in SERVICES.values() for name in service.get("environment", {})]
    assert not [name for name in variables if re.search("PASSWORD|SECRET|TOKEN", name)]


def test_compose_mounts_folders_that_exist_and_builds_stages_that_exist():
    for service in SERVICES.values():
        for volume in service.get("volumes", []):
            assert not volume.startswith(".") or (DEPLOY / volume.split(":")[0]).is_dir()
        if "build" in service:
            assert f" AS {service['build']['target']}\n" in DOCKERFILE


def test_the_composed_service_reads_its_settings_and_listens_where_it_is_scraped(monkeypatch):
    for name, value in SERVICES["streamwind"]["environment"].items():
        monkeypatch.setenv(name, value)
    config = load_config(DEPLOY / "demo" / "streamwind.toml")
    (job,) = read("prometheus/prometheus.yml")["scrape_configs"]
    assert job["static_configs"] == [{"targets": [f"streamwind:{config.metrics.address[1]}"]}]
    listeners = SERVICES["kafka"]["environment"]["KAFKA_ADVERTISED_LISTENERS"]
    assert f"//{config.kafka.bootstrap_servers}," in listeners
    assert len(config.load_networks()["simulated"]) == 20


def test_fetching_is_optional_and_keeps_its_cache_on_a_volume():
    service = SERVICES["fetch"]
    folder = service["environment"]["STREAMWIND_GUIDANCE__CACHE"]
    assert service["profiles"] == ["fetch"]
    assert f"fetch:{folder}" in service["volumes"]
    assert f"-o 10001 {folder}" in DOCKERFILE

    claim, fetcher = yaml.safe_load_all((DEPLOY / "kubernetes/examples/fetch.yaml").read_text())
    pod = fetcher["spec"]["template"]["spec"]
    (container,) = pod["containers"]
    assert container["image"] == CONTAINER["image"]
    assert {"name": "STREAMWIND_GUIDANCE__CACHE", "value": folder} in container["env"]
    assert {"name": "cache", "mountPath": folder} in container["volumeMounts"]
    source = {"claimName": claim["metadata"]["name"]}
    assert {"name": "cache", "persistentVolumeClaim": source} in pod["volumes"]


def test_the_board_listens_where_it_is_published_and_probed():
    service = SERVICES["board"]
    port = service["command"][-1].removeprefix("0.0.0.0:")
    assert service["ports"] == [f"127.0.0.1:{port}:{port}"]
    assert f":{port}/healthz" in service["healthcheck"]["test"][-1]
    _, board = yaml.safe_load_all((DEPLOY / "kubernetes/examples/board.yaml").read_text())
    (container,) = board["spec"]["template"]["spec"]["containers"]
    assert (container["image"], container["args"]) == (CONTAINER["image"], service["command"])
    assert container["ports"][0]["containerPort"] == int(port)


def test_kubernetes_accepts_every_manifest():
    manifests = sorted(DEPLOY.glob("kubernetes/**/*.yaml"))
    objects = sum(len(list(yaml.safe_load_all(path.read_text()))) for path in manifests)
    assert run("kubernetes-validate", "--strict", *manifests).count(" passed ") == objects


def test_a_rollout_never_runs_two_configurations_together():
    assert read("kubernetes/deployment.yaml")["spec"]["strategy"]["type"] == "Recreate"


def test_the_commented_lines_for_history_name_the_claim_and_a_file_in_its_mount():
    def commented(name, key):
        return re.search(rf"# {key}\W.*?([\[{{].*)", (DEPLOY / "kubernetes" / name).read_text())[1]

    claim, _ = yaml.safe_load_all((DEPLOY / "kubernetes/examples/history.yaml").read_text())
    volume = yaml.safe_load(commented("deployment.yaml", "persistentVolumeClaim"))
    assert volume["claimName"] == claim["metadata"]["name"]
    (mount,) = [mount for mount in CONTAINER["volumeMounts"] if mount["name"] == "history"]
    (file,) = yaml.safe_load(commented("configmap.yaml", "history"))
    assert file.startswith(mount["mountPath"] + "/")


def test_the_pod_runs_this_release_as_the_images_user():
    assert CONTAINER["image"] == f"streamwind:{__version__}"
    (user,) = re.findall(r"^USER (\d+)", DOCKERFILE, re.MULTILINE)
    assert POD["securityContext"]["runAsUser"] == int(user) > 0


@pytest.fixture
def pod_config(tmp_path, monkeypatch):
    for name, text in read("kubernetes/configmap.yaml")["data"].items():
        (tmp_path / name).write_text(text)
    for variable in CONTAINER["env"]:
        monkeypatch.setenv(variable["name"], variable["valueFrom"]["secretKeyRef"]["key"])
    return load_config(tmp_path / "streamwind.toml")


def test_the_pod_reads_its_settings_and_listens_where_it_is_probed(pod_config):
    assert len(pod_config.load_networks()["columbia"]) == 3
    assert pod_config.metrics.address == ("0.0.0.0", CONTAINER["ports"][0]["containerPort"])


def test_the_pod_takes_both_credentials_from_the_secret(pod_config):
    client, secret = pod_config.kafka.client, read("kubernetes/examples/secret.yaml")
    (volume,) = [volume for volume in POD["volumes"] if "secret" in volume]
    (mount,) = [mount for mount in CONTAINER["volumeMounts"] if mount["name"] == volume["name"]]
    password = client["sasl_plain_password_file"].removeprefix(mount["mountPath"] + "/")
    assert volume["secret"]["secretName"] == secret["metadata"]["name"]
    assert secret["stringData"] == {client["sasl_plain_username"]: "", password: ""}
