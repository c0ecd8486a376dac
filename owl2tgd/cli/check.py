"""`owl2tgd check`: an ontology and data in, the violations out; or with `--to`, the check itself as text."""

import json
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import TYPE_CHECKING

from owl2tgd.cli.console import Console, safe
from owl2tgd.cli.inputs import open_service, sql_options
from owl2tgd.errors import InputError
from owl2tgd.violation import Violation
from rewrite.logic import Origin, Predicate
from rewrite.spelling import Prefixes, abbreviate, iri

if TYPE_CHECKING:
    from owl2tgd.explain import Explanation

_KINDS = {1: "class", 2: "property"}


def run(arguments: Namespace, console: Console) -> int:
    sql_options(arguments)
    if arguments.to:
        sys.stdout.write(_as_text(arguments, console))
        return 0
    service = open_service(arguments, console)
    with closing(service.base):
        request = service.request()
        violations, empty = service.violations(request), service.unsatisfiable(request)
        console.phase("checked the data")
        console.status = int(bool(violations))
        proofs = None
        if arguments.explain or arguments.format == "dot":
            from owl2tgd.explain import prove_findings

            proofs = prove_findings(violations, empty, request)
            console.phase("explained")
        if arguments.format == "json":
            print(_json(violations, empty, proofs))
        elif proofs is None:
            print(safe("\n".join([*_lines(violations, empty, service.base.prefixes), _verdict(violations)])))
        elif arguments.format == "dot":
            from owl2tgd.explain import to_dot

            print(to_dot(proofs))
            console.say(_verdict(violations))
        else:
            print(*proofs, _verdict(violations), sep="\n\n")
    return console.status


def _lines(violations: Sequence[Violation], empty: dict[Predicate, Origin], prefixes: Prefixes) -> Iterator[str]:
    yield from (f"violated: {violation}" for violation in violations)
    for predicate, origin in empty.items():
        name = abbreviate(iri(predicate.name).text, prefixes)
        yield f"unsatisfiable {_KINDS[predicate.arity]}: {name}, as any member would violate {origin}"


def _verdict(violations: Sequence[Violation]) -> str:
    count = f"{len(violations):,} {'violation' if len(violations) == 1 else 'violations'}"
    return f"inconsistent: {count}" if violations else "consistent"


def _json(violations: Sequence[Violation], empty: dict[Predicate, Origin], proofs: "list[Explanation] | None") -> str:
    broken: list[dict[str, object]] = [{"axiom": v.axiom, "facts": v.facts, "note": v.note} for v in violations]
    unusable: list[dict[str, object]] = [
        {"iri": p.name, "kind": _KINDS[p.arity], "axiom": str(origin)} for p, origin in empty.items()
    ]
    for finding, proof in zip(broken + unusable, proofs or (), strict=False):
        finding["explanation"] = proof.to_dict()
    report = {"consistent": not violations, "violations": broken, "unsatisfiable": unusable}
    return json.dumps(report, indent=2, ensure_ascii=False)


def _as_text(arguments: Namespace, console: Console) -> str:
    from owl2tgd.consistency.export import check_program
    from owl2tgd.sql_form import SqlForm
    from rewrite.output.datalog import to_datalog
    from sparql.write.program import to_sparql

    if arguments.explain or arguments.format != "text":
        raise InputError("--to prints the check without running it, so --explain and --format do not apply")
    if arguments.data or (arguments.db and not arguments.mapping):
        console.warn("--to prints the check without running it, so the data is not read")
    service = open_service(arguments, console, with_data=False)
    request = service.request()
    program = check_program(request, flat=arguments.to == "ucq", recursive=arguments.to == "datalog")
    if arguments.to == "sql":
        return SqlForm(**sql_options(arguments)).writer()(request.planned(program))
    return (to_sparql if arguments.to == "sparql" else to_datalog)(program, service.base.prefixes)
