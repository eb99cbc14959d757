"""Passwords, tokens and certificates. They are read at every connection, so they can be rotated."""

import ssl
from pathlib import Path
from typing import Any

from streamwind.errors import InputError
from streamwind.service.kafka.login.tokens import token_provider
from streamwind.service.settings import SECRETS


def client_options(client: dict[str, Any]) -> dict[str, Any]:
    """`[kafka.client]` with its secrets read. What could never connect is refused, not retried."""
    options = dict(client)
    for key in [key for key in client if key.endswith("file")]:
        try:
            content = Path(client[key]).read_bytes()
            if key.removesuffix("_file") in SECRETS:
                options[key.removesuffix("_file")] = content.decode("utf-8-sig").rstrip("\r\n")
        except (OSError, UnicodeError) as error:
            cause = error.strerror if isinstance(error, OSError) else "it is not UTF-8 text"
            raise InputError(f"[kafka.client] {key}: cannot read {client[key]}: {cause}") from None
    _check_sasl(options)
    _check_tls(options)
    if options.get("sasl_mechanism") == "OAUTHBEARER":
        options["sasl_oauth_token_provider"] = token_provider(options)
    return options


def login_advice(options: dict[str, Any]) -> str:
    """What to look at when the broker refuses a login."""
    if options.get("sasl_mechanism") == "OAUTHBEARER":
        return "the token's audience, issuer and expiry, and sasl_mechanism"
    return "the user name, password and sasl_mechanism"


def _check_sasl(options: dict[str, Any]) -> None:
    if str(options.get("security_protocol")).startswith("SASL"):
        needed = ["sasl_mechanism"]
        if str(options.get("sasl_mechanism")).startswith(("PLAIN", "SCRAM")):
            needed += ["sasl_plain_username", "sasl_plain_password"]
        if missing := [key for key in needed if not options.get(key)]:
            raise InputError(f"[kafka.client]: SASL needs {' and '.join(missing)}")


def _check_tls(options: dict[str, Any]) -> None:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        if options.get(key := "ssl_cafile"):
            context.load_verify_locations(options[key])
        if options.get(key := "ssl_certfile"):
            # With no password at all, OpenSSL would ask the terminal for one.
            password = options.get("ssl_password", "")
            context.load_cert_chain(options[key], options.get("ssl_keyfile"), password)
    except ssl.SSLError as error:
        raise InputError(
            f"[kafka.client] {key}: TLS cannot use {options[key]} ({error.strerror}); it must be "
            "PEM, and a client's certificate needs its ssl_keyfile and any ssl_password"
        ) from None
