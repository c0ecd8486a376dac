"""Takes the parsed command line, and gives the knowledge base and the query that it names."""

import os
import re
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from owl2tgd.cli.console import Console
from owl2tgd.errors import InputError
from owl2tgd.knowledge.question import QuerySource, Question
from owl2tgd.service import Options, Service

_QUERY_TEXT = re.compile(
    r"[{}\n]|:-|^\s*(PREFIX|BASE|SELECT|ASK|CONSTRUCT|DESCRIBE|INSERT|DELETE|LOAD|CLEAR|DROP)\s", re.I
)


def open_service(arguments: Namespace, console: Console, *, with_data: bool = True) -> Service:
    """The ontology alone, or with the data loaded."""
    named = [arguments.ontology, getattr(arguments, "query", None), *getattr(arguments, "data", ())]
    if named.count("-") > 1:
        raise InputError("standard input can be read only once, and - is given more often")
    options = Options.among(vars(arguments))
    service = Service(arguments.ontology, options)
    console.phase(f"read {len(service.base.ontology.theory.tgds):,} rules from {arguments.ontology}")
    if with_data:
        attach_data(service, arguments, console)
    return service


def open_with_query(arguments: Namespace, console: Console) -> tuple[Service, Question]:
    """The query is read before the data, so that a slip in it costs no wait."""
    service = open_service(arguments, console, with_data=False)
    question = service.read(query_source(arguments.query))
    attach_data(service, arguments, console)
    return service, question


def attach_data(service: Service, arguments: Namespace, console: Console) -> None:
    service.attach(arguments.data, console.progress)
    console.phase("loaded the data" if arguments.data else "opened the store")


def query_source(argument: str) -> QuerySource:
    """QUERY is a file, `-`, or the query's text."""
    if not argument.strip():
        raise InputError("the query is empty", hint="give a file, - for standard input, or the query's text")
    if argument == "-":
        if sys.stdin is None:
            raise InputError("is closed", file="standard input")
        return sys.stdin.buffer
    return argument if _QUERY_TEXT.search(argument) and not os.path.exists(argument) else Path(argument)


def sql_options(arguments: Namespace) -> dict[str, Any]:
    """What the flags say about SQL. They are refused where no SQL is printed, rather than ignored."""
    shapes_text = arguments.dialect or arguments.views
    names_tables = arguments.to and (arguments.mapping or arguments.layout != "store")
    if arguments.to != "sql" and (shapes_text or names_tables):
        flags = "--dialect and --views" if shapes_text else "--layout and --mapping"
        raise InputError(f"{flags} apply to SQL", hint="add --to sql")
    given = {name: getattr(arguments, name) for name in ("views", "layout", "mapping")}
    return {"dialect": arguments.dialect or "duckdb", **given}
