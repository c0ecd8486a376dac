"""`owl2tgd serve`: an ontology and data in, a SPARQL endpoint and a page out, until the command is interrupted."""

import logging
import os
import socket
from argparse import Namespace
from contextlib import closing
from dataclasses import fields, replace
from importlib import import_module
from pathlib import Path

from owl2tgd.cli.console import Console
from owl2tgd.cli.inputs import open_service
from owl2tgd.errors import InputError
from rewrite.deadline import NEVER


def run(arguments: Namespace, console: Console) -> int:
    _require_extra()
    from owl2tgd.server.app import build_app
    from owl2tgd.server.guard import Access, is_loopback, read_host, read_origin
    from owl2tgd.server.jobs import Jobs
    from owl2tgd.server.limits import Limits
    from owl2tgd.server.listen import listen, serve
    from owl2tgd.server.tune_store import return_freed_memory

    limits = Limits(**{field.name: getattr(arguments, field.name) for field in fields(Limits)})
    hosts, origins = [read_host(name) for name in arguments.allow_host], [read_origin(each) for each in arguments.cors]
    # The port is taken first, so that a slip in it costs no wait.
    with listen(arguments.host, arguments.port) as listener:
        is_local = is_loopback(listener.getsockname()[0])
        access = Access([arguments.host.lower(), *hosts] if is_local or hosts else None, origins)
        service = open_service(arguments, console)
        with closing(service.base), closing(Jobs(service, limits)) as jobs:
            return_freed_memory(service.base.store)
            request = replace(service.request(), deadline=NEVER)
            service.base.rewriter.choose(request.method)
            service.require_consistent(request)
            console.phase("checked the data" if arguments.check else "skipped the check")
            if not is_local:
                console.warn("other machines can reach the server, and it asks for no password")

            def announce() -> None:
                url = _url(listener)
                console.say(f"SPARQL endpoint at {url}/sparql, page at {url}/", always=not arguments.port)
                console.say(f"limits: {limits}; Ctrl-C stops the server")

            _log_to(console)
            app = build_app(service, jobs, limits, access, Path(arguments.ontology).name)
            serve(app, listener, limits, announce, jobs.stop)
    return 0


def _require_extra() -> None:
    for name in ("starlette", "uvicorn"):
        try:
            import_module(name)
        except ImportError:
            raise InputError(f"the server needs {name}", hint="run `pip install '.[server]'` in the clone") from None


def _url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def _log_to(console: Console) -> None:
    """What goes wrong while serving becomes one line. A client's own mistakes are told to the client alone."""

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if os.environ.get("OWL2TGD_DEBUG"):
                console.error(self.format(record))
            else:
                fault = f": {record.exc_info[1]!r}; set OWL2TGD_DEBUG=1 to see where" if record.exc_info else ""
                console.error(record.getMessage().strip() + fault)

    for name in ("owl2tgd.server", "uvicorn", "asyncio"):
        logging.getLogger(name).handlers = [Handler(logging.ERROR)]
