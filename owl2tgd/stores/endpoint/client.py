"""Takes the text of a query, sends it to a SPARQL endpoint, and gives the whole JSON result or a `StoreError`."""

import html
import http.client
import json
import os
import re
import time
import urllib.request
from email.utils import parsedate_to_datetime
from typing import Any, NamedTuple
from urllib.error import URLError
from urllib.parse import parse_qsl, urlencode, urljoin, urlsplit

from owl2tgd.errors import InputError, StoreError
from owl2tgd.results.readable import harmless
from owl2tgd.stores.endpoint.login import PASSWORD, TOKEN, USER, Login
from owl2tgd.version import __version__
from rewrite.deadline import Deadline

USER_AGENT = "OWL2TGD_USER_AGENT"

_MOST_RETRIES = 3
_LONGEST_PAUSE = 120
_MORE_TIME = "narrow the query, or raise the server's time limit"
_MOST_REDIRECTS = 5
_QUOTED_CHARACTERS = 400
_LOG_IN = f"set {USER} and {PASSWORD}, or {TOKEN}"
_REMEDIES = {
    401: _LOG_IN,
    403: _LOG_IN,
    404: "check the URL, which often ends in /sparql or /query",
    405: "give the URL of the query service, which often ends in /sparql or /query",
    413: "the rewriting is longer than the server accepts, so raise its limit or load the data into a database",
    429: "wait and try again",
}


class Reply(NamedTuple):
    content: Any
    is_full: bool
    """Whether the server says that the rows reach its cap. Virtuoso says so even if there are no more."""


class Client:
    """Owns the credentials. They go only to the scheme, host and port of `url`, and into no message."""

    def __init__(self, url: str, timeout: float) -> None:
        origin = _origin(url)
        if origin is None:
            raise InputError("the endpoint's URL is not valid", hint="write it as http://host:port/path, in ASCII")
        parts = urlsplit(url)
        if "@" in parts.netloc:
            raise InputError("the endpoint's URL holds credentials, which others could see", hint=_LOG_IN)
        self.name = f"{parts.scheme}://{parts.netloc}{parts.path}"
        self._origin, self._timeout, self._login = origin, timeout, Login(parts.query)
        # In a POST of a form, the dataset belongs in the body (SPARQL 1.1 Protocol, 2.1.2).
        graphs = [each for each in parts.query.split("&") if re.match("(default|named)-graph-uri=", each)]
        self._url = parts._replace(query="&".join(p for p in parts.query.split("&") if p not in graphs)).geturl()
        self.dataset = parse_qsl("&".join(graphs))
        self._agent = os.environ.get(USER_AGENT, "").strip() or f"owl2tgd/{__version__}"
        if not re.fullmatch("[ -~]+", self._agent):
            raise InputError(f"{USER_AGENT} holds a character that no header may have", hint="keep to ASCII")
        # No handler follows redirects or opens other schemes.
        self._opener = urllib.request.OpenerDirector()
        for handler in (urllib.request.ProxyHandler, urllib.request.HTTPHandler, urllib.request.HTTPSHandler):
            self._opener.add_handler(handler())

    def query(self, text: str, deadline: Deadline) -> Reply:
        try:
            with self._send(text, deadline) as response:
                body = _read(response, deadline)
        except (OSError, http.client.HTTPException) as error:
            deadline.check()
            raise self._failure(error) from None
        is_full = "X-SPARQL-MaxRows" in response.headers
        if response.headers.get("X-SQL-State") == "S1TAT" or (response.status == 206 and not is_full):
            raise self.error("ran out of time and sent only part of the result", _MORE_TIME)
        if response.status not in (200, 206):
            self._refuse_time_out(body)
            said = self.quote(body.decode(errors="replace"))
            cause = f"answered {response.status} {self.quote(response.reason)}" + (f": {said}" if said else "")
            raise self.error(cause, _REMEDIES.get(response.status))
        if "json" not in (kind := response.headers.get_content_type()):
            raise self.error(f"sent {self.quote(kind)} instead of SPARQL results in JSON", _REMEDIES[405])
        try:
            return Reply(json.loads(body), is_full)
        except (ValueError, RecursionError):
            self._refuse_time_out(body[-100_000:])
            ending = self.quote(body[-100_000:].decode(errors="replace"), end=True)
            raise self.error(f"sent a result that is cut short or is not JSON, ending in: {ending}") from None

    def error(self, cause: str, remedy: str | None = None) -> StoreError:
        return StoreError(f"the endpoint {self.name} {cause}" + (f"; {remedy}" if remedy else ""))

    def quote(self, text: str, *, end: bool = False) -> str:
        """The start or end of a server's words, on one line, without markup or secrets."""
        text = self._login.mask(text)
        if re.match(r"\s*<(!doctype|html)", text, re.IGNORECASE):
            text = self._login.mask(
                html.unescape(re.sub(r"(?is)<(style|script)\b.*?</\1>|<[^<>]*>", " ", text[:100_000]))
            )
        text = " ".join(text.split())
        if len(text) > _QUOTED_CHARACTERS:
            text = f"...{text[-_QUOTED_CHARACTERS:]}" if end else f"{text[:_QUOTED_CHARACTERS]}..."
        return harmless(text)

    def _refuse_time_out(self, body: bytes) -> None:
        """Blazegraph sends a Java stack trace, after any rows that it has sent."""
        if re.search(rb"\.(Query)?TimeoutException", body):
            raise self.error("reached its own time limit", _MORE_TIME) from None

    def _send(self, text: str, deadline: Deadline) -> http.client.HTTPResponse:
        url = self._url
        form: bytes | None = urlencode([("query", text), *self.dataset]).encode()
        for _ in range(1 + _MOST_REDIRECTS):
            response = self._send_to(url, form, deadline)
            if response.status == 401 and _origin(url) != self._origin:
                response.close()
                elsewhere = self.quote(url.partition("?")[0])
                raise self.error(f"redirects to {elsewhere}, which wants credentials", "give that URL if you trust it")
            if response.status not in (301, 302, 303, 307, 308):
                return response
            response.close()
            location = response.headers.get("Location", "")
            if not location or _origin(url, location) is None:
                raise self.error("redirects to something that is not an HTTP URL", "check the URL")
            url = urljoin(url, location)
            form = None if response.status == 303 else form
        raise self.error(f"redirects more than {_MOST_REDIRECTS} times", "check the URL")

    def _send_to(self, url: str, form: bytes | None, deadline: Deadline) -> http.client.HTTPResponse:
        """Sends again after a challenge, or after the pause that a busy server asks for."""
        is_own, retries, challenged = _origin(url) == self._origin, 0, False
        while True:
            deadline.check()
            headers = {"Accept": "application/sparql-results+json", "User-Agent": self._agent}
            request = urllib.request.Request(url, form, headers)
            if is_own and (authorization := self._login.header(request)):
                request.add_header("Authorization", authorization)
            response: http.client.HTTPResponse = self._opener.open(request, None, deadline.remaining() or self._timeout)
            challenges = response.headers.get_all("WWW-Authenticate", []) if response.status == 401 else []
            pause = _seconds(response.headers.get("Retry-After", "")) if response.status in (429, 503) else None
            if is_own and not challenged and self._login.accepts(challenges):
                challenged, pause = True, 0
            elif pause is None or (retries := retries + 1) > _MOST_RETRIES:
                return response
            response.close()
            if pause > (deadline.remaining() or _LONGEST_PAUSE):
                raise self.error(f"is busy, and asks for a pause of {pause:,.0f} s", "try later, or raise --timeout")
            _sleep(pause, deadline)

    def _failure(self, error: Exception) -> StoreError:
        reason = error.reason if isinstance(error, URLError) else error
        if isinstance(reason, TimeoutError):
            return self.error(f"was silent for {self._timeout:g} s", "allow it longer with --timeout")
        if isinstance(reason, http.client.IncompleteRead | ConnectionResetError):
            return self.error("closed the connection before the result was complete", "see the server's log")
        return self.error(f"cannot be reached: {self.quote(str(reason))}", "check the URL, and that the server runs")


def _origin(url: str, reference: str = "") -> tuple[str, str, int] | None:
    """Scheme, host and port of the URL, or of a reference from it. `None` if no request can go there."""
    try:
        parts = urlsplit(urljoin(url, reference))
        if parts.scheme in ("http", "https") and parts.hostname and re.fullmatch("[!-~]+", url + reference):
            parts.hostname.encode("idna")
            return parts.scheme, parts.hostname, parts.port or (443 if parts.scheme == "https" else 80)
    except ValueError:
        pass
    return None


def _seconds(retry_after: str) -> float | None:
    """The header gives a number of seconds, or a date."""
    try:
        is_number = retry_after.strip().isdecimal()
        return float(retry_after) if is_number else max(0, parsedate_to_datetime(retry_after).timestamp() - time.time())
    except ValueError:
        return None


def _sleep(seconds: float, deadline: Deadline) -> None:
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0:
        deadline.check()
        time.sleep(min(left, 0.1))


def _read(response: http.client.HTTPResponse, deadline: Deadline) -> bytes:
    blocks = []
    while block := response.read1(1 << 20):
        deadline.check()
        blocks.append(block)
    if response.length:
        raise http.client.IncompleteRead(b"", response.length)
    return b"".join(blocks)
