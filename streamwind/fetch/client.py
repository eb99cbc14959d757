"""Requests within the providers' terms: identified, one at a time, and patient when told to be."""

import json
import logging
import random
import threading
import time
from dataclasses import dataclass
from datetime import UTC
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import quote, quote_plus

import httpx

from streamwind import __version__
from streamwind.errors import InputError
from streamwind.fetch.settings import GuidanceSettings

# Open-Meteo allows 600 calls a minute, and MET Norway 20 a second.
GAP_SECONDS = 0.125
# Set by hand: a failed request is tried again after about 2, 4 and 8 s.
TRIES, FIRST_WAIT_SECONDS, TIMEOUT_SECONDS = 4, 2.0, 30.0
# An answer for one place has under 100 kB.
MOST_BYTES = 5_000_000
DAY = 86_400
# Open-Meteo clears each count on the clock, within a minute, and names the one that is full.
_QUOTAS = {"minutely": 60, "hourly": 3600, "daily": DAY}
# MET Norway bans clients that push on when throttled. Set by hand.
_THROTTLED_SECONDS = 600
# With status 400, or as plain text with status 200 if the answer had already begun.
_NO_SUCH_RUN = (b"model run is not available", b"modelRunUnavailable")

log = logging.getLogger(__name__)


class FetchError(InputError):
    """No other request is worth making before `retry_at`, in seconds since 1970."""

    def __init__(self, message: str, retry_at: float = 0) -> None:
        super().__init__(message)
        self.retry_at = retry_at


class BadAnswer(FetchError):
    """This request was refused, or its answer is of no use. Another place's may be fine."""


class EmptyAnswer(BadAnswer):
    """The answer is in order, but has no wind."""


class NoSuchRun(BadAnswer):
    """The archive lacks the run."""


class Stopped(Exception):
    """The program was asked to end."""


class Clock:
    """The wall clock, with waits that `stop` cuts short."""

    def __init__(self) -> None:
        self.stop = threading.Event()

    def now(self) -> float:
        return time.time()

    def wait(self, seconds: float) -> None:
        if self.stop.wait(max(seconds, 0)):
            raise Stopped


@dataclass(frozen=True)
class Reply:
    """`document` is None if nothing has changed. `expires` is on our own clock."""

    document: Any
    received: float
    last_modified: str | None
    expires: float


class Client:
    """`patience` is the longest wait, in seconds, that is sat out rather than raised."""

    def __init__(self, settings: GuidanceSettings, clock: Clock, patience: float) -> None:
        # Their lines hold the whole address, and so the key.
        for library in ("httpx", "httpcore"):
            logging.getLogger(library).setLevel(logging.WARNING)
        agent = f"streamwind/{__version__} {settings.contact or ''}".strip()
        self._http = httpx.Client(
            headers={"User-Agent": agent}, timeout=TIMEOUT_SECONDS, follow_redirects=True
        )
        self._key = settings.api_key.get_secret_value() if settings.api_key else None
        self._clock, self._patience = clock, patience
        self._next_request, self._told_of_deprecation = 0.0, False

    def close(self) -> None:
        self._http.close()

    def get(self, url: httpx.URL, last_modified: str | None = None) -> Reply:
        headers = {"If-Modified-Since": last_modified} if last_modified else {}
        url = url.copy_set_param("apikey", self._key) if self._key else url
        for tried in range(1, TRIES + 1):
            self._clock.wait(min(self._next_request - self._clock.now(), GAP_SECONDS))
            self._next_request = self._clock.now() + GAP_SECONDS
            try:
                return self._ask(url, headers)
            except _Passing as error:
                fault, asked = str(error), error.wait
            wait = max(asked, FIRST_WAIT_SECONDS * 2 ** (tried - 1) * random.uniform(0.75, 1.25))
            if tried == TRIES or wait > self._patience:
                break
            log.warning("%s; trying again in %.0f s", fault, wait)
            self._clock.wait(wait)
        if asked:
            fault += f"; the next request may be made in {asked / 60:.0f} min"
        raise FetchError(fault, self._clock.now() + asked)

    def _ask(self, url: httpx.URL, headers: dict[str, str]) -> Reply:
        try:
            with self._http.stream("GET", url, headers=headers) as response:
                body = bytearray()
                for chunk in response.iter_bytes():
                    if len(body := body + chunk) > MOST_BYTES:
                        raise BadAnswer(f"{url.host} sent more than {MOST_BYTES:,} bytes")
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            cause = _redacted(str(error) or type(error).__name__, url)
            raise _Passing(f"cannot reach {url.host}: {cause}") from None
        now, status = self._clock.now(), response.status_code
        document = _parsed(body)
        if status not in (200, 203, 304) or (status != 304 and not _is_answer(document)):
            raise _failure(url, response, document, bytes(body), now)
        if status == 203 and not self._told_of_deprecation:
            self._told_of_deprecation = True
            log.warning("%s will soon withdraw this version of its API; upgrade", url.host)
        expires = now + _seconds_until(response, "Expires", now)
        return Reply(document, now, response.headers.get("Last-Modified"), expires)


class _Passing(Exception):
    """A fault that may pass; the server asks for `wait` seconds."""

    def __init__(self, message: str, wait: float = 0) -> None:
        super().__init__(message)
        self.wait = wait


def _failure(
    url: httpx.URL, response: httpx.Response, document: Any, body: bytes, now: float
) -> Exception:
    status = response.status_code
    stated = document.get("reason") if isinstance(document, dict) else None
    reason = _redacted(str(stated or body.decode(errors="replace")), url)
    message = f"{url.host} answered {status}" + f": {reason!r}" * bool(reason)
    asked = _seconds_until(response, "Retry-After", now)
    if any(sign in body for sign in _NO_SUCH_RUN):
        return NoSuchRun(message)
    if status == 429:
        period = next((s for word, s in _QUOTAS.items() if word in reason.lower()), None)
        if period:
            return _Passing(message, asked or 60 + (-now % period) * (period > 60))
        return _Passing(message, asked or (0 if "concurrent" in reason else _THROTTLED_SECONDS))
    if status >= 500 or status == 408 or (status < 300 and not stated):
        return _Passing(message, asked)
    if status in (401, 403) or "API key" in reason:
        return FetchError(f"{message}; check api_key and contact in [guidance]")
    if status in (404, 410):
        return FetchError(f"{message}; check url in [guidance]")
    return BadAnswer(f"{message}; check the coordinates, and model and height in [guidance]")


def _parsed(body: bytearray) -> Any:
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        return None


def _is_answer(document: Any) -> bool:
    return isinstance(document, list) or (isinstance(document, dict) and "error" not in document)


def _seconds_until(response: httpx.Response, header: str, now: float) -> float:
    """Against the server's own date, in case our clock differs, and at most a day."""
    text = response.headers.get(header, "")
    if header == "Retry-After" and text.isdecimal():
        return min(float(text), DAY)
    seconds = (_date(text) or 0) - (_date(response.headers.get("Date", "")) or now)
    return min(max(seconds, 0), DAY)


def _date(text: str) -> float | None:
    try:
        date = parsedate_to_datetime(text)
    except ValueError:
        return None
    return date.replace(tzinfo=date.tzinfo or UTC).timestamp()


def _redacted(text: str, url: httpx.URL) -> str:
    """Short, and without the key, which a server or a proxy may repeat."""
    for secret in filter(None, (url.params.get("apikey"), url.password)):
        for form in (secret, quote(secret, safe=""), quote_plus(secret)):
            text = text.replace(form, "***")
    return " ".join(text.split())[:200]
