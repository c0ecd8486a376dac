"""From the URL of an imported ontology to a document, within limits on size and time."""

import time
from collections.abc import Iterator
from http.client import HTTPException, HTTPResponse
from urllib import request
from urllib.error import HTTPError
from urllib.parse import quote

from owl2tgd.errors import InputError, LimitError
from owl2tgd.files import iris, limits
from owl2tgd.files.document import Document, examine
from owl2tgd.files.sources import Copy
from owl2tgd.files.unpack import BLOCK_BYTES, File

_ACCEPT = "application/rdf+xml, text/turtle, application/owl+xml;q=0.9, application/ld+json;q=0.8, */*;q=0.1"
# Not the default handlers, which would follow a redirect to FTP.
_HANDLERS = (
    request.ProxyHandler,
    request.UnknownHandler,
    request.HTTPHandler,
    request.HTTPSHandler,
    request.HTTPDefaultErrorHandler,
    request.HTTPRedirectHandler,
    request.HTTPErrorProcessor,
)


def download(url: str) -> Document:
    """Fetch over HTTP or HTTPS. A failure is an InputError."""
    opener = request.OpenerDirector()
    for handler in _HANDLERS:
        opener.add_handler(handler())
    deadline = time.monotonic() + limits.DOWNLOAD_SECONDS
    try:
        asked = request.Request(quote(url, safe="%/:?#[]@!$&'()*+,;="), headers={"Accept": _ACCEPT})
        with opener.open(asked, timeout=limits.DOWNLOAD_SECONDS) as response:
            copy = Copy(_receive(response, url, deadline), url)
    except (OSError, HTTPException, ValueError) as error:
        raise _failure(url, error) from None
    base, encoding = iris.escape(response.url), response.headers.get_content_charset()
    return examine(File(copy.path, url), base, encoding=encoding, copy=copy)


def _receive(response: HTTPResponse, url: str, deadline: float) -> Iterator[bytes]:
    size = 0
    try:
        while block := response.read1(BLOCK_BYTES):
            size += len(block)
            if size + (response.length or 0) > limits.DOWNLOAD_BYTES:
                raise LimitError(f"{url}: is over {limits.DOWNLOAD_BYTES // limits.MIB} MiB, the limit for a download")
            if time.monotonic() > deadline:
                raise TimeoutError
            yield block
    except OSError as error:
        raise _failure(url, error) from None
    if response.length:
        raise InputError("the download was cut short", file=url)


def _failure(url: str, error: Exception) -> InputError | LimitError:
    reason = error if isinstance(error, HTTPError) else getattr(error, "reason", error)
    if isinstance(reason, TimeoutError):
        return LimitError(f"{url}: took over {limits.DOWNLOAD_SECONDS:g} seconds, the limit for a download")
    return InputError(f"the download failed: {reason}", file=url)
