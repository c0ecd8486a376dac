"""Takes a service with its data, and gives the ASGI application: which path does what."""

import json
from collections.abc import Awaitable, Callable, Sequence
from dataclasses import replace
from http import HTTPStatus
from importlib.resources import files

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import ClientDisconnect
from starlette.requests import Request as HttpRequest
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp

from owl2tgd.errors import Error
from owl2tgd.knowledge.request import Request
from owl2tgd.server import endpoint
from owl2tgd.server.guard import Access, Guard
from owl2tgd.server.jobs import Jobs
from owl2tgd.server.limits import Limits
from owl2tgd.server.page_views import View, Views
from owl2tgd.server.read_request import read_fields, read_operation
from owl2tgd.server.replies import WARNINGS, Refusal, Reply, failure, respond
from owl2tgd.service import Service

Handler = Callable[[HttpRequest], Awaitable[Response]]

_PAGE_TYPES = {"html": "text/html", "js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}


def build_app(service: Service, jobs: Jobs, limits: Limits, access: Access, title: str) -> ASGIApp:
    views = Views(service, limits, title).by_name
    routes = [
        Route("/sparql", _sparql(service, jobs, limits), methods=["GET", "POST"]),
        *(Route(f"/page/{name}", _view(view, jobs, limits), methods=["POST"]) for name, view in views.items()),
        *_page_files(),
    ]
    cors = Middleware(
        CORSMiddleware,
        allow_origins=list(access.origins),
        allow_methods=["GET", "POST"],
        allow_headers=["*"],
        expose_headers=[WARNINGS, "Retry-After"],
    )
    handlers = dict.fromkeys((Error, HTTPException, ClientDisconnect), _refuse)
    app = Starlette(routes=routes, middleware=[cors] if access.origins else [], exception_handlers=handlers)
    app.router.redirect_slashes = False
    return Guard(app, access)


def _sparql(service: Service, jobs: Jobs, limits: Limits) -> Handler:
    async def handle(http: HttpRequest) -> Response:
        operation, accept = await read_operation(http, limits), ",".join(http.headers.getlist("Accept"))
        url = str(http.url.replace(query=""))

        def job(request: Request, _: object) -> Reply:
            if operation is None:
                return endpoint.describe(service, request, limits, url, accept)
            return endpoint.answer(service, request, limits, operation, accept)

        return await jobs.run(job, http.receive)

    return handle


def _view(view: View, jobs: Jobs, limits: Limits) -> Handler:
    async def handle(http: HttpRequest) -> Response:
        query, answer, semantics = await read_fields(http, limits)

        def job(request: Request, warnings: Sequence[str]) -> Reply:
            found = view(replace(request, semantics=semantics or request.semantics), query, answer) | {
                "warnings": warnings
            }
            return Reply(limits.collect([json.dumps(found).encode()]), "application/json")

        return await jobs.run(job, http.receive)

    return handle


def _page_files() -> list[Route]:
    """They are read here and once, so no path in a request ever reaches the file system."""

    def route(name: str, content: bytes) -> Route:
        async def handle(_: HttpRequest) -> Response:
            return Response(content, media_type=_PAGE_TYPES[name.rpartition(".")[2]])

        return Route("/" if name == "index.html" else f"/page/{name}", handle)

    page = files(__package__).joinpath("page").iterdir()
    return [route(file.name, file.read_bytes()) for file in page if file.name.rpartition(".")[2] in _PAGE_TYPES]


async def _refuse(_: HttpRequest, error: Exception) -> Response:
    match error:
        case HTTPException(status_code=HTTPStatus.METHOD_NOT_ALLOWED):
            allowed = ", ".join(sorted((error.headers or {})["Allow"].split(", ")))
            refusal: Error = Refusal(HTTPStatus.METHOD_NOT_ALLOWED, f"use one of {allowed}", {"Allow": allowed})
        case HTTPException():
            refusal = Refusal(HTTPStatus.NOT_FOUND, "nothing is here; the endpoint is /sparql, and the page is /")
        case Error():
            refusal = error
        case _:
            refusal = Refusal(HTTPStatus.BAD_REQUEST, "the request was cut short")
    return respond(failure(refusal))
