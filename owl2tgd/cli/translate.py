"""`owl2tgd translate`: an ontology in, its rules or the report on its axioms out."""

import sys
from argparse import Namespace

from owl2tgd.cli.console import Console
from owl2tgd.consistency.export import warn_of_values
from owl2tgd.ontology import to_json
from owl2tgd.service import Options, read_with
from rewrite.classes import classify
from rewrite.dlgp import write_dlgp


def run(arguments: Namespace, console: Console) -> int:
    options = Options.among(vars(arguments))
    ontology = read_with(arguments.ontology, options, summary=not arguments.report)
    console.phase(f"read {arguments.ontology}")
    if arguments.report:
        sys.stdout.write(_line(ontology.report.json() if arguments.to == "json" else ontology.report.text()))
        return 0
    theory = ontology.theory
    found = f"class of the rules: {classify(theory)}"
    if arguments.to == "json":
        sys.stdout.write(_line(to_json(ontology)))
    else:
        sys.stdout.write(f"% {' '.join(found.split())}\n\n{write_dlgp(theory, ontology.assertions, ontology.prefixes)}")
    counts = f"{len(theory.tgds):,} tgds, {len(theory.constraints):,} constraints, {len(theory.keys):,} keys"
    console.say(f"{counts}, {len(ontology.assertions):,} facts; {found}")
    warn_of_values(ontology, "the rules", console.warn)
    return 0


def _line(text: str) -> str:
    return text if text.endswith("\n") else text + "\n"
