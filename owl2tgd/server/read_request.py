"""Takes an HTTP request, and gives the query and dataset in it, by section 2.1 of the SPARQL 1.1 Protocol."""

import asyncio
import json
from contextlib import suppress
from dataclasses import dataclass
from email.message import Message
from http import HTTPStatus
from urllib.parse import parse_qs

from starlette.requests import Request

from owl2tgd.errors import InputError
from owl2tgd.knowledge.dataset import Dataset
from owl2tgd.server.limits import Limits
from owl2tgd.server.replies import Refusal
from rewrite.dlgp.terms import NOT_IN_IRI
from rewrite.spelling import iri
from sparql.translate import SEMANTICS

_FORM, _QUERY, _UPDATE = "application/x-www-form-urlencoded", "application/sparql-query", "application/sparql-update"
_DATASET = ("default-graph-uri", "named-graph-uri")
_NO_GRAPH = ("", "urn:x-rdflib:default")
"""What an empty field of a form and rdflib send when they mean no graph in particular."""

_DRAINED_BYTES = 64 << 20
_UPLOAD_SECONDS = 30


@dataclass(frozen=True, slots=True)
class Operation:
    query: str
    dataset: Dataset
    semantics: str | None = None


async def read_operation(request: Request, limits: Limits) -> Operation | None:
    """`None` for a GET without parameters, which asks for the service description."""
    in_url = request.scope["query_string"]
    if len(in_url) > limits.max_request_bytes:
        raise _too_long(HTTPStatus.REQUEST_URI_TOO_LONG, limits)
    parameters = _parameters(_decode(in_url))
    if request.method == "POST":
        kind, text = await _read_text(request, limits, (_FORM, _QUERY))
        for name, values in (_parameters(text) if kind == _FORM else {"query": [text]}).items():
            parameters.setdefault(name, []).extend(values)
    elif not parameters:
        return None
    if "update" in parameters:
        raise _read_only()
    if len(queries := parameters.get("query", [])) != 1:
        hint = f"send one, as the parameter query or as a POST of type {_QUERY}"
        raise InputError(f"the request has {len(queries) or 'no'} queries", hint=hint)
    graphs = (
        [_graph(name, value) for value in parameters.get(name, ()) if value not in _NO_GRAPH] for name in _DATASET
    )
    return Operation(queries[0], Dataset(*graphs), _semantics(parameters))


async def read_fields(request: Request, limits: Limits) -> tuple[str, dict[str, str], str | None]:
    """What the page sends: a query, values for some of its variables, and in the URL any semantics."""
    semantics = _semantics(_parameters(_decode(request.scope["query_string"])))
    _, text = await _read_text(request, limits, ("application/json",))
    with suppress(ValueError, RecursionError):
        match json.loads(text):
            case {"query": str(query), "answer": dict(answer)} if all(isinstance(v, str) for v in answer.values()):
                return query, answer, semantics
    raise InputError('the body is not JSON of the form {"query": "...", "answer": {"x": "..."}}')


async def _read_text(request: Request, limits: Limits, kinds: tuple[str, ...]) -> tuple[str, str]:
    body = await _read_body(request, limits)
    header = Message()
    header["Content-Type"] = request.headers.get("Content-Type", "")
    if (kind := header.get_content_type()) == _UPDATE:
        raise _read_only()
    if kind not in kinds:
        raise Refusal(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, f"a POST must have the Content-Type {' or '.join(kinds)}")
    is_plain = body.isascii() and b"\0" not in body
    if header.get_content_charset("utf-8") not in ("utf-8", "utf8") and not is_plain:
        raise Refusal(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "the protocol allows no charset but UTF-8")
    return kind, _decode(body)


async def _read_body(request: Request, limits: Limits) -> bytes:
    """What is too long is read on and dropped, as a client that is cut off while it sends never sees the error."""
    most, announced = limits.max_request_bytes, int(request.headers.get("Content-Length", 0))
    if announced > most and "Expect" in request.headers:
        raise _too_long(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, limits)
    body, size = bytearray(), 0
    try:
        async with asyncio.timeout(min(limits.timeout + 1, _UPLOAD_SECONDS)):
            async for chunk in request.stream():
                if (size := size + len(chunk)) <= most:
                    body += chunk
                elif size > most + _DRAINED_BYTES:
                    break
    except TimeoutError:
        if max(size, announced) <= most:
            cause = "the request's body did not arrive in time"
            raise Refusal(HTTPStatus.REQUEST_TIMEOUT, cause, {"Connection": "close"}) from None
    if max(size, announced) > most:
        raise _too_long(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, limits)
    return bytes(body)


def _decode(text: bytes) -> str:
    try:
        return text.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError(f"byte {error.start + 1} of the request is not valid UTF-8", hint="encode it so") from None


def _parameters(text: str) -> dict[str, list[str]]:
    try:
        return parse_qs(text, keep_blank_values=True, errors="strict")
    except UnicodeDecodeError:
        raise InputError("a parameter is not valid UTF-8", hint="encode it so before percent-encoding it") from None


def _semantics(parameters: dict[str, list[str]]) -> str | None:
    given = set(parameters.get("semantics", ())) - {""}
    if len(given) > 1 or not given.issubset(SEMANTICS):
        raise InputError(f"the parameter semantics must be one of {', '.join(SEMANTICS)}")
    return next(iter(given), None)


def _graph(parameter: str, value: str) -> str:
    if NOT_IN_IRI.search(value):
        raise InputError(f"the {parameter} {value[:200]!r} is not an IRI", hint="give it without angle brackets")
    return iri(value).text


def _read_only() -> Refusal:
    return Refusal(HTTPStatus.FORBIDDEN, "this endpoint is read-only; add data with `owl2tgd load`")


def _too_long(status: HTTPStatus, limits: Limits) -> Refusal:
    cause = f"the request has more than {limits.max_request_bytes:,} bytes"
    return Refusal(status, f"{cause}; shorten it, or raise --max-request-bytes", {"Connection": "close"})
