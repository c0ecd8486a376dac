"""Takes a query and values for some of its variables, and gives proofs of the answers, or why there is none."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from owl2tgd.advice.doubts import unknown_names
from owl2tgd.errors import InputError
from owl2tgd.explain.explanation import Explanation
from owl2tgd.explain.find.diagnose import diagnose
from owl2tgd.explain.find.read_terms import read_tuple
from owl2tgd.explain.find.solutions import Found, Values, solve_sparql, solve_union
from owl2tgd.explain.prove import Prover
from owl2tgd.explain.show.account import Dropped, Finding
from owl2tgd.explain.show.wording import Wording, listed, sentence
from owl2tgd.knowledge.question import Question, read_question
from owl2tgd.knowledge.request import Request
from rewrite.logic import Query, variables
from rewrite.methods import Method
from sparql.tree import ParsedQuery

FEW = 3


def explain(
    request: Request,
    check: Callable[[Request], None],
    query: str | Question,
    answer: Mapping[str, str] | None = None,
    *,
    most: int = FEW,
) -> list[Explanation]:
    """One for each of the first answers with those values, or one that says why there is none.

    A string is the query's text. The values are spellings, or terms as the query could have them. `check` refuses
    inconsistent data.
    """
    base = request.base
    question = read_question(query, base, request.warn) if isinstance(query, str) else query
    own = question.prefixes if isinstance(question, ParsedQuery) else {}
    request = replace(request, method=Method(steps=request.method.steps), prefixes=own, on_witness=None)
    wording = Wording({**base.prefixes, **own}, base.ontology.is_owl)
    given = read_tuple(answer or {}, wording.prefixes, wording.is_owl)
    if request.stated:
        raise InputError("under the semantics stated nothing is inferred, so there is nothing to explain")
    check(request)
    if isinstance(question, ParsedQuery):
        found = solve_sparql(question, given, request, most)
    else:
        found = solve_union(question, given, request, most)
    if not found.solutions:
        return [_why_not(found, request, wording)]
    prover, explanations = Prover(request, found.graphs), []
    for number, (values, claim) in enumerate(found.solutions, 1):
        notes = list(_caveats(found))
        if found.has_more and number == len(found.solutions):
            notes.append("There are more answers. To have one explained, give its values.")
        heading = Explanation("answer", _title(values, found, wording), _spelled(values), notes=tuple(notes))
        explanations.append(prover.explain(heading, claim, wording))
    return explanations


def _spelled(values: Values) -> dict[str, str]:
    return {variable.name: value.text for variable, value in values.items()}


def _title(values: Values, found: Found, wording: Wording) -> str:
    shown, holds = wording.assignment(_spelled(values)), bool(found.solutions)
    what = "solution of the WHERE clause" if found.unapplied else "answer"
    if not shown:
        return f"The query has {'a' if holds else 'no'} {'match' if holds or found.is_whole else what}"
    if holds or found.is_whole:
        return f"{shown} is {'' if holds else 'not '}{'a' if found.unapplied else 'an'} {what}"
    return f"No {what} has {shown}"


def _caveats(found: Found) -> Iterator[str]:
    if found.unproved:
        yield f"This also rests on what is not explained: {listed(found.unproved)}."
    if found.unapplied:
        yield f"What follows the WHERE clause is not applied or explained: {listed(found.unapplied)}."


def _why_not(found: Found, request: Request, wording: Wording) -> Explanation:
    base = request.base
    findings: list[Finding] = []
    dropped: dict[str, Dropped] = {}
    unknown = unknown_names(request, [value.text for value in found.given.values()], wording.prefixes)
    notes = list(map(sentence, unknown))
    for query, values in found.patterns:
        more, blamed, remarks = diagnose(query, values, request.quiet(), found.graphs, wording)
        findings += more
        notes += remarks
        named = tuple(variable for variable in variables(query.atoms) if variable in query.answer)
        for each in base.ontology.report.bearing_on(Query(named, tuple(blamed))):
            dropped.setdefault(each.axiom, Dropped(each.axiom, each.status.value, each.reason))
    if dropped:
        notes.insert(0, "What the rules leave out might have supplied a match.")
    if len(found.patterns) > 1:
        notes.append("Each alternative of the union is matched on its own.")
    if all(each.status == "matched" for each in findings):
        cause = " or ".join(found.unproved) or "the way in which they are combined"
        notes.append(f"No triple pattern is to blame, so the cause lies in {cause}, which is not explained.")
    elif found.unproved:
        notes.append(f"Only triple patterns are looked at, and not {' or '.join(found.unproved)}.")
    if request.needs_solver:
        notes.append(f"Only chase sequences of up to {request.method.steps} atoms were tried.")
    return Explanation(
        "non-answer",
        _title(found.given, found, wording),
        _spelled(found.given),
        notes=tuple(notes),
        _patterns=tuple(findings),
        _dropped=tuple(dropped.values()),
    )
