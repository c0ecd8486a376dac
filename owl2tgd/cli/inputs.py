"""Takes the parsed command line, and gives the knowledge base and the query that it names."""

import os
import re
import sys
import warnings
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from typing import Any

from owl2tgd.cli.console import Console
from owl2tgd.errors import Error, InputError, LimitError
from owl2tgd.files.rdf import read_nquads
from owl2tgd.files.sources import documents
from owl2tgd.files.syntax import ARGUMENTS_ORDER, Syntax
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
    for given in (arguments.ontology, *getattr(arguments, "data", ())):
        if _is_text(given) and "{" in given and "?" in given:
            raise InputError("the text of a query stands where a file should", hint=ARGUMENTS_ORDER)
    options = Options.among(vars(arguments))
    service = Service(arguments.ontology, options)
    console.phase(f"read {len(service.base.ontology.theory.tgds):,} rules from {arguments.ontology}")
    if with_data:
        attach_data(service, arguments, console)
    return service


def open_with_query(arguments: Namespace, console: Console) -> tuple[Service, Question]:
    """The query is read before the data, so that a slip in it costs no wait."""
    service = open_service(arguments, console, with_data=False)
    question = read_query(service, arguments.query)
    attach_data(service, arguments, console)
    return service, question


def attach_data(service: Service, arguments: Namespace, console: Console) -> None:
    service.attach(arguments.data, console.progress)
    console.phase("loaded the data" if arguments.data else "opened the store")


def read_query(service: Service, argument: str) -> Question:
    try:
        return service.read(_query_source(argument))
    except (InputError, LimitError):
        if syntax := _syntax_as_data(argument):
            raise InputError(f"this is {syntax}, not a query", file=argument, hint=ARGUMENTS_ORDER) from None
        raise


def _query_source(argument: str) -> QuerySource:
    """QUERY is a file, `-`, or the query's text."""
    if not argument.strip():
        raise InputError("the query is empty", hint="give a file, - for standard input, or the query's text")
    if argument == "-":
        if sys.stdin is None:
            raise InputError("is closed", file="standard input")
        return sys.stdin.buffer
    return argument if _is_text(argument) else Path(argument)


def _is_text(argument: str) -> bool:
    return bool(_QUERY_TEXT.search(argument)) and not os.path.exists(argument)


def _syntax_as_data(argument: str) -> str | None:
    """What an argument is if it reads as an ontology or data, so that it was most likely put in the wrong place."""
    if not (os.path.isfile(argument) or os.path.isdir(argument)):
        return None
    with warnings.catch_warnings(action="ignore"), suppress(Error):
        first = documents(argument)[0]
        if first.syntax is Syntax.DLGP:
            from rewrite.dlgp import read_dlgp

            return None if read_dlgp(first.text()).queries else "a DLGP file of rules or facts"
        if any(read_nquads(first)):
            return "a folder of RDF files" if os.path.isdir(argument) else f"a file in {first.syntax.value}"
    return None


def sql_options(arguments: Namespace) -> dict[str, Any]:
    """What the flags say about SQL. They are refused where no SQL is printed, rather than ignored."""
    shapes_text = arguments.dialect or arguments.views
    names_tables = arguments.to and (arguments.mapping or arguments.layout != "store")
    if arguments.to != "sql" and (shapes_text or names_tables):
        flags = "--dialect and --views" if shapes_text else "--layout and --mapping"
        raise InputError(f"{flags} apply to SQL", hint="add --to sql")
    given = {name: getattr(arguments, name) for name in ("views", "layout", "mapping")}
    if arguments.mapping or arguments.command == "rewrite":
        given["db"] = arguments.db
    return {"dialect": arguments.dialect or "duckdb", **given}
