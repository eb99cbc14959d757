"""A broker with TLS, each SASL mechanism and ACLs, which the tests of this folder share."""

import shutil
import subprocess

import pytest
from kafka import KafkaAdminClient
from kafka.admin import UserScramCredentialUpsertion

from simulators.broker import Broker, free_port
from simulators.rig import wait_for
from tests.kafka import require_java
from tests.support import require

PASSWORD = "correct-horse"
SCRAM = ("SCRAM-SHA-256", "SCRAM-SHA-512")
_MODULES = "org.apache.kafka.common.security"
_LOGINS = {
    "PLAIN": f'plain.PlainLoginModule required user_wind="{PASSWORD}"',
    **dict.fromkeys(SCRAM, "scram.ScramLoginModule required"),
    # Kafka's own validator, which checks a token's subject and expiry but needs no signature.
    "OAUTHBEARER": 'oauthbearer.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="b"',
}


def certify(folder, name):
    """A self-signed certificate for the loopback address, and its key."""
    key, certificate = folder / f"{name}.key", folder / f"{name}.crt"
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    command = ["openssl", *request.split(), "-keyout", key, "-out", certificate]
    subprocess.run(command, check=True, capture_output=True)
    return key, certificate


@pytest.fixture(scope="session")
def broker(tmp_path_factory):
    """Tests feed it in the clear, and the service uses the listener at `secured`.

    The user `wind` has every right, and the SCRAM user `least` only those that it is granted.
    """
    require_java()
    require(shutil.which("openssl"), "openssl, to make a certificate")
    folder, address = tmp_path_factory.mktemp("secured"), f"127.0.0.1:{free_port()}"
    key, certificate = certify(folder, "broker")
    (folder / "broker.pem").write_text(key.read_text() + certificate.read_text())
    unencrypted = free_port()
    with Broker(
        folder,
        f"listeners={{listeners}},SASL_SSL://{address},SASL_PLAINTEXT://127.0.0.1:{unencrypted}",
        "ssl.keystore.type=PEM",
        f"ssl.keystore.location={folder / 'broker.pem'}",
        f"sasl.enabled.mechanisms={','.join(_LOGINS)}",
        *(
            f"listener.name.{listener}.{mechanism.lower()}.sasl.jaas.config={_MODULES}.{login};"
            for listener in ("sasl_ssl", "sasl_plaintext")
            for mechanism, login in _LOGINS.items()
        ),
        "connections.max.reauth.ms=3600000",  # or a session would outlast its token
        "authorizer.class.name=org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "super.users=User:ANONYMOUS;User:wind",
    ) as started:
        started.secured, started.unencrypted_port = address, unencrypted
        started.tls = {"security_protocol": "SASL_SSL", "ssl_cafile": str(certificate)}
        started.client = started.tls | {"sasl_mechanism": "PLAIN", "sasl_plain_username": "wind"}
        started.scram = started.tls | {
            "sasl_mechanism": "SCRAM-SHA-512",
            "sasl_plain_username": "least",
            "sasl_plain_password": PASSWORD,
        }
        with KafkaAdminClient(bootstrap_servers=started.address) as admin:
            for mechanism in SCRAM:
                user = UserScramCredentialUpsertion("least", mechanism, PASSWORD)
                admin.alter_user_scram_credentials([user])
            described = admin.describe_user_scram_credentials
            wait_for(lambda: str(described()).count("4096") == len(SCRAM), "the user")
        yield started
