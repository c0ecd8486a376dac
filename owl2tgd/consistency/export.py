"""Takes a knowledge base, and gives its check as text, to be read or run elsewhere."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from owl2tgd.consistency.check import check_union
from owl2tgd.errors import InputError, LimitError
from owl2tgd.knowledge.base import Warn
from owl2tgd.knowledge.programs import Form, export_horn, with_own_facts
from owl2tgd.knowledge.request import Request
from owl2tgd.ontology import Ontology
from owl2tgd.ontology.translate.ranges import X
from rewrite.logic import Kind, Origin, Predicate, Query
from rewrite.plan.inline import inline
from rewrite.plan.unfold import unfold
from rewrite.program import Program
from rewrite.spelling import literal

MAX_MEMBERS = 1_000_000

_GOAL = Predicate("violated", 1, Kind.DERIVED)


def warn_of_values(ontology: Ontology, text: str, warn: Warn, also: Sequence[Origin] = ()) -> None:
    """Rules compare terms as they are spelled, so some axioms that `check` and `answer` use cannot be printed."""
    if left_out := [*ontology.outside_theory, *also]:
        others = f" and {len(left_out) - 1:,} more" if left_out[1:] else ""
        warn(
            f"{text} cannot say all of {left_out[0]}{others}; `check` and `answer` compare data values and do use that"
        )


def check_program(request: Request, *, flat: bool = False, recursive: bool = False) -> Program:
    """The goal holds the text of each violated axiom. A `flat` program is the union, with one rule for each member."""
    own, ontology = request.own(), request.base.ontology
    union = check_union(ontology)
    keys = [
        key.origin for key in ontology.theory.keys if ontology.is_owl and key.predicate in ontology.theory.attributes
    ]
    warn_of_values(ontology, "the printed check", request.warn, keys)
    if own.needs_solver and flat:
        raise InputError(
            "this check is no finite union, as the rules have no finite rewriting", hint="use --to datalog"
        )
    if not union:
        return Program((), _GOAL, ("axiom",))
    if recursion := request.base.recursion:
        clashes = [Query((literal(o.axiom),), (clash(X),)) for clash, o in recursion.horn.normal.clashes.items()]
        program = export_horn(request, clashes, Form.RECURSIVE if recursive else Form.FLAT)
    else:
        program = request.base.rewriter.rewrite(union, own.method, deadline=request.deadline)
    for message in program.warnings:
        request.warn(message)
    rules = program.rules
    if flat:
        definitions = program.definitions()
        members = (each for rule in definitions[program.goal] for each in unfold(rule, definitions, lambda _: True))
        rules = tuple(request.deadline.during(islice(members, MAX_MEMBERS + 1)))
        if len(rules) > MAX_MEMBERS:
            raise LimitError(f"the flat union has over {MAX_MEMBERS:,} members; print it factored, with --to datalog")
    rules = tuple(replace(r, head=_GOAL(*r.head.terms)) if r.head.predicate == program.goal else r for r in rules)
    program = Program(rules, _GOAL, ("axiom",), program.warnings)
    return with_own_facts(request, inline(program) if flat else program)
