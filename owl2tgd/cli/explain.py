"""`owl2tgd explain`: an ontology, a query and data in, why a tuple is an answer or is not out."""

from argparse import Namespace
from collections.abc import Sequence
from contextlib import closing

from owl2tgd.cli.console import Console
from owl2tgd.cli.inputs import open_with_query
from owl2tgd.errors import InputError
from owl2tgd.explain import to_dot, to_json, to_text

_WRITERS = {"text": to_text, "json": to_json, "dot": to_dot}


def run(arguments: Namespace, console: Console) -> int:
    answer = _read_flags(arguments.answer)
    service, question = open_with_query(arguments, console)
    with closing(service.base):
        request = service.request()
        service.require_consistent(request)
        console.phase("checked the data" if arguments.check else "skipped the check")
        explanations = service.explain(request, question, answer)
        console.phase("explained")
        print(_WRITERS[arguments.format](explanations))
    return 0


def _read_flags(flags: Sequence[str]) -> dict[str, str]:
    answer: dict[str, str] = {}
    for flag in flags:
        name, _, term = flag.partition("=")
        name = name.strip().lstrip("?$")
        if not name or not term.strip():
            raise InputError(f"--answer {flag} does not give a variable a value", hint="write it as in x=:ann")
        if answer.setdefault(name, term) != term:
            raise InputError(f"--answer gives ?{name} two values", hint="explain one tuple at a time")
    return answer
