"""Bearer tokens for SASL/OAUTHBEARER: from a file, or from an OIDC provider's token endpoint."""

import base64
import json
import ssl
import threading
import time
from pathlib import Path
from typing import Any
from urllib.parse import quote_plus

from kafka import errors
from kafka.net.sasl.oauth import AbstractTokenProvider

from streamwind.errors import InputError
from streamwind.service import logs

PREFIX = "sasl_oauthbearer_"
RENEW_AFTER = 0.5  # of a token's life, which leaves the other half for an endpoint's outage
REQUEST_SECONDS = 4.0  # within the 5 s that a first connection has
UNSTATED_LIFE_SECONDS = 60.0  # of a token that gives no expiry; set by hand, and short
_REFUSED = (400, 401, 403, 404, 405)  # RFC 6749's, section 5.2, and those of a wrong address


class TokenUnavailable(errors.KafkaConnectionError):  # type: ignore[misc]
    """There may be one later."""


class TokenRefused(errors.SaslAuthenticationFailedError):  # type: ignore[misc]
    def __str__(self) -> str:
        return str(self.args[0])


def token_provider(options: dict[str, Any]) -> AbstractTokenProvider:
    own = {k.removeprefix(PREFIX): v for k, v in options.items() if k.startswith(PREFIX)}
    pairs = [pair.partition("=") for pair in own.get("extensions", "").split(",") if pair.strip()]
    extensions = {name.strip(): value.strip() for name, _, value in pairs}
    if not all(name.isalpha() and value for name, value in extensions.items()):
        raise InputError(f"[kafka.client] {PREFIX}extensions: expected NAME=VALUE,NAME=VALUE")
    if ("token_file" in own) == ("token_endpoint_url" in own):
        raise InputError(
            f"[kafka.client]: OAUTHBEARER needs either {PREFIX}token_file "
            f"or {PREFIX}token_endpoint_url"
        )
    if "token_file" in own:
        return _TokenFile(Path(own["token_file"]), extensions)
    if not own["token_endpoint_url"].startswith(("https://", "http://")):
        raise InputError(f"[kafka.client] {PREFIX}token_endpoint_url must begin with https://")
    if missing := [PREFIX + key for key in ("client_id", "client_secret") if not own.get(key)]:
        raise InputError(f"[kafka.client]: the token endpoint needs {' and '.join(missing)}")
    return _ClientCredentials(own, extensions, options.get("ssl_cafile"))


class _Provider(AbstractTokenProvider):  # type: ignore[misc]
    """The client asks for a token at every login, and logs in again before a session ends."""

    def __init__(self, extensions: dict[str, str]) -> None:
        self._extensions = extensions

    def extensions(self) -> dict[str, str]:
        return self._extensions


class _TokenFile(_Provider):
    """Something else keeps the file fresh, as Kubernetes does for a projected token."""

    def __init__(self, path: Path, extensions: dict[str, str]) -> None:
        super().__init__(extensions)
        self._path = path

    def token(self) -> str:
        try:
            token = self._path.read_text("utf-8-sig").strip()
        except (OSError, UnicodeError):
            token = ""
        if not token:  # it may be in the middle of being replaced
            raise TokenUnavailable(f"{self._path} holds no token")
        return token


class _ClientCredentials(_Provider):
    """The client credentials grant of RFC 6749, section 4.4."""

    def __init__(self, own: dict[str, str], extensions: dict[str, str], cafile: str | None) -> None:
        super().__init__(extensions)
        self._url = own["token_endpoint_url"]
        self._login = quote_plus(own["client_id"]), quote_plus(own["client_secret"])
        self._form = {"grant_type": "client_credentials"}
        self._form |= {key: own[key] for key in ("scope", "audience") if key in own}
        self._trust = ssl.create_default_context()
        if cafile:
            self._trust.load_verify_locations(cafile)
        self._lock = threading.Lock()  # each client has a thread of its own
        self._token, self._renew_at, self._expires_at = "", 0.0, 0.0

    def token(self) -> str:
        with self._lock:
            if (now := time.time()) >= self._renew_at:
                try:
                    self._token, life = self._request()
                    self._renew_at, self._expires_at = now + RENEW_AFTER * life, now + life
                except errors.KafkaError as error:
                    if time.time() >= self._expires_at:
                        raise
                    self._renew_at = now + RENEW_AFTER * (self._expires_at - now)
                    action = "check the token endpoint; the last token serves until it expires"
                    logs.warning("token_not_renewed", str(error), action, reason="token")
            return self._token

    def _request(self) -> tuple[str, float]:
        import httpx

        try:
            answer = httpx.post(
                self._url,
                data=self._form,
                auth=self._login,
                timeout=REQUEST_SECONDS,
                verify=self._trust,
            )
        except httpx.InvalidURL as error:
            raise TokenRefused(f"{PREFIX}token_endpoint_url is no address: {error}") from None
        except httpx.HTTPError as error:
            raise TokenUnavailable(f"the token endpoint cannot be reached: {error!r}") from None
        fields = _json_object(answer.content)
        if answer.is_success and isinstance(token := fields.get("access_token"), str):
            return token, _life(token, fields)
        # The error's code alone, since the rest of an answer may repeat the secret.
        said = f"the token endpoint answered {answer.status_code} {fields.get('error', '')}".strip()
        raise (TokenRefused if answer.status_code in _REFUSED else TokenUnavailable)(
            f"{said}, and gave no access_token"
        )


def _life(token: str, fields: dict[str, Any]) -> float:
    """In seconds: as the answer says, or else the token itself, if it is a JWT."""
    try:
        if "expires_in" in fields:
            return float(fields["expires_in"])
        claims = _json_object(base64.urlsafe_b64decode(token.split(".")[1] + "=="))
        return float(claims["exp"]) - time.time()
    except (LookupError, TypeError, ValueError):
        return UNSTATED_LIFE_SECONDS


def _json_object(text: bytes) -> dict[str, Any]:
    try:
        return dict(json.loads(text))
    except (TypeError, ValueError):
        return {}
