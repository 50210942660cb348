"""Requests over HTTP that are patient with a passing fault, and that respect a rate limit."""

import http.client
import time
import urllib.error
import urllib.request
from collections.abc import Callable
from contextlib import suppress
from email.message import Message
from email.utils import mktime_tz, parsedate_tz
from math import ceil
from typing import TypeVar

from top_ref.version import __version__

T = TypeVar("T")

PAUSES = (0.5, 2.0, 5.0)
"""The seconds before each further attempt, unless the server asks for more."""

LONGEST_PAUSE = 120
"""If the server asks for a longer wait, we stop and tell the user when to come back."""

TIMEOUT = 20


class Failure(Exception):
    """An attempt failed. ``pause`` is the least wait before the next, or ``None`` for no next."""

    def __init__(self, reason: str, pause: float | None = 0) -> None:
        super().__init__(reason)
        self.pause = pause


class RateLimit(Failure):
    """The server wants fewer requests, so no other file is to be tried either."""


def get(url: str, check: Callable[[bytes], T], largest: int, say: Callable[[str], None]) -> T:
    """What ``check`` makes of the first ``largest`` bytes. It may raise a ``Failure`` too."""
    for pause in PAUSES:
        try:
            return check(_attempt(url, largest))
        except Failure as failure:
            if failure.pause is None or failure.pause > LONGEST_PAUSE:
                raise
            wait = max(pause, failure.pause)
            if isinstance(failure, RateLimit):
                say(f"the server's rate limit is reached; waiting {ceil(wait)} s")
            time.sleep(wait)
    return check(_attempt(url, largest))


def _attempt(url: str, largest: int) -> bytes:
    request = urllib.request.Request(url, headers={"User-Agent": f"top-ref/{__version__}"})
    try:
        with urllib.request.urlopen(request, timeout=TIMEOUT) as response:
            content: bytes = response.read(largest)
    except urllib.error.HTTPError as error:
        with error:
            raise _refusal(url, error.code, error.headers) from None
    except (OSError, http.client.HTTPException) as error:
        raise Failure(f"cannot get {url}: {getattr(error, 'reason', error)}") from None
    return content


def _refusal(url: str, status: int, headers: Message) -> Failure:
    """GitHub reports its rate limit as 429, or as 403 with a time to come back."""
    reason, wait = f"HTTP status {status} from {url}", _asked_wait(headers)
    if status == 429 or (wait is not None and (status == 403 or wait > LONGEST_PAUSE)):
        when = f"in {ceil(wait / 60)} min" if wait else "later"
        return RateLimit(
            f"the server's rate limit is reached ({reason}): try again {when}", wait or 0
        )
    return Failure(reason, wait or 0 if status >= 500 or status == 408 else None)


def _asked_wait(headers: Message) -> float | None:
    """The seconds that the server asks us to wait. Retry-After is a number of them, or a date."""
    text = headers.get("Retry-After", "").strip()
    with suppress(ValueError, OverflowError):
        if text.isdecimal():
            return float(int(text))
        if date := parsedate_tz(text):
            return max(0.0, mktime_tz(date) - time.time())
        if headers.get("X-RateLimit-Remaining") == "0":
            return max(0.0, int(headers.get("X-RateLimit-Reset", "")) - time.time())
    return None
