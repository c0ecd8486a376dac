"""Takes a query's answers, and tells which needed reasoning: those that the stated triples do not give."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from owl2tgd.errors import LimitError
from owl2tgd.evaluate import answer, solutions
from owl2tgd.knowledge.dataset import read_dataset
from owl2tgd.knowledge.question import Question
from owl2tgd.knowledge.request import Request
from owl2tgd.results.answers import Answers, Truth
from rewrite.algebra.infer import always_bound
from rewrite.algebra.nodes import join, one_of
from rewrite.logic import Cells, Constant
from sparql.translate import translate
from sparql.tree import ParsedQuery

_FEW_ROWS = 1000
_FRESH_VALUES = frozenset(("RAND", "NOW", "UUID", "STRUUID", "BNODE"))


def rows_of(answers: Answers) -> Iterable[Cells]:
    """A truth value is one row of one cell."""
    return [(str(answers.value).lower(),)] if isinstance(answers, Truth) else answers.rows


def mark_answers(question: Question, rows: Sequence[Cells], request: Request) -> list[bool] | None:
    """For each row, whether it needed reasoning. If that cannot be told, a warning says why."""
    if not rows or request.stated:
        return [False] * len(rows)
    if isinstance(question, ParsedQuery) and _makes_fresh_values(question):
        request.warn("answers that needed reasoning are not marked, as the query makes new values each time it runs")
        return None
    missing = Counter(rows)
    plain = replace(request.quiet(), semantics="stated")
    try:
        for row in _plain_rows(question, rows, plain):
            request.deadline.check()
            if row in missing:
                missing[row] -= 1
                if not missing[row]:
                    del missing[row]
                if not missing:
                    break
    except LimitError as error:
        request.warn(f"answers that needed reasoning are not marked, as the query failed without the ontology: {error}")
        return None
    # Of equal rows, the last are the ones that reasoning added.
    marks = []
    for row in reversed(rows):
        marks.append(missing[row] > 0)
        missing[row] -= marks[-1]
    return marks[::-1]


def _makes_fresh_values(parsed: ParsedQuery) -> bool:
    made = (node for template in parsed.tree.all("template") for node in template.walk())
    calls = (node for node in parsed.tree.walk() if node.kind in _FRESH_VALUES)
    return any(node.kind in ("blank", "described", "collection") for node in made) or any(calls)


def _plain_rows(question: Question, rows: Sequence[Cells], plain: Request) -> Iterable[Cells]:
    """Without LIMIT and OFFSET: a stated answer may fall outside them once the inferred ones are gone."""
    if not isinstance(question, ParsedQuery):
        return rows_of(answer(question, plain))
    clauses = tuple(part for part in question.tree.children if part.kind not in ("limit", "offset"))
    whole = replace(question, tree=replace(question.tree, children=clauses))
    if whole.form != "select" or len(rows) > _FEW_ROWS:
        return rows_of(answer(whole, plain))
    # Only these values are asked for, so that a short page of a long result does not cost all of it.
    query = translate(whole, plain.semantics)
    columns = zip(query.columns, zip(*rows, strict=True), strict=True)
    sure = always_bound(query.root)
    shown = (one_of(name, tuple(map(Constant, dict.fromkeys(cells)))) for name, cells in columns if name in sure)
    return solutions(join(query.root, *shown), query.columns, plain, read_dataset(whole))
