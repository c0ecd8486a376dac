"""What the page asks for, as JSON: answers, rewritings, proofs and the ontology's report. Strings are plain text."""

import json
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

from owl2tgd.errors import InputError, LimitError
from owl2tgd.knowledge.base import KnowledgeBase
from owl2tgd.knowledge.question import Question, read_question
from owl2tgd.knowledge.request import Request
from owl2tgd.results.answers import Solutions, Truth
from owl2tgd.results.formats import TRIPLE_COLUMNS
from owl2tgd.results.readable import show_rows
from owl2tgd.rewriting import Rewriting
from owl2tgd.server.limits import Limits
from owl2tgd.server.mark_answers import mark_answers, rows_of
from owl2tgd.service import Service
from owl2tgd.version import __version__
from rewrite.logic import Kind
from rewrite.spelling import abbreviate, iri
from sparql.tree import ParsedQuery

Json = dict[str, Any]
View = Callable[[Request, str, Mapping[str, str]], Json]
"""Takes the request, the query's text, and values for some of its variables."""

_SHOWN_ROWS = 1000
_SHOWN_CHARACTERS = 2_000_000


class Views:
    def __init__(self, service: Service, limits: Limits, title: str) -> None:
        self._service, self._limits, self._title = service, limits, title
        self.by_name: Mapping[str, View] = {
            "about": self._about,
            "answers": self._answers,
            "proof": self._proof,
            "check": self._check,
            "datalog": self._rewriting(Rewriting.to_datalog),
            "sql": self._rewriting(Rewriting.to_sql),
            "sparql": self._rewriting(Rewriting.to_sparql),
        }

    def _about(self, request: Request, *_: object) -> Json:
        ontology = request.base.ontology
        return {
            "title": self._title,
            "version": __version__,
            "limits": str(self._limits),
            "example": _example(request.base),
            "report": json.loads(ontology.report.json()),
            "notes": ontology.warnings,
            "semantics": request.semantics,
            "checked": self._service.options.check,
        }

    def _answers(self, request: Request, text: str, _: object) -> Json:
        question = _read(request, text)
        answers = self._limits.counted(self._service.answer(question, request), request.deadline)
        rows = list(rows_of(answers))
        marks = mark_answers(question, rows, request)
        prefixes = {**request.base.prefixes, **(question.prefixes if isinstance(question, ParsedQuery) else {})}
        form = "solutions" if isinstance(answers, Solutions) else "truth" if isinstance(answers, Truth) else "triples"
        shown = rows[:_SHOWN_ROWS]
        return {
            "form": form,
            "is_sparql": isinstance(question, ParsedQuery),
            "columns": answers.variables if isinstance(answers, Solutions) else TRIPLE_COLUMNS * (form == "triples"),
            "count": len(rows),
            "inferred": None if marks is None else sum(marks),
            "rows": [
                {"terms": row, "labels": labels, "inferred": bool(marks and marks[number])}
                for number, (row, labels) in enumerate(zip(shown, show_rows(shown, prefixes), strict=True))
            ],
        }

    def _proof(self, request: Request, text: str, answer: Mapping[str, str]) -> Json:
        found = self._service.explain(request, _read(request, text), answer)
        return {"explanations": [each.to_dict() for each in found]}

    def _check(self, request: Request, *_: object) -> Json:
        return {"explanations": [each.to_dict() for each in self._service.explain_check(request)]}

    def _rewriting(self, write: Callable[[Rewriting], str]) -> View:
        def view(request: Request, text: str, _: object) -> Json:
            rewriting = Rewriting(_read(request, text), request)
            if len(written := write(rewriting)) > _SHOWN_CHARACTERS:
                cause = f"the rewriting has {len(written):,} characters, too many for a page"
                raise LimitError(f"{cause}; `owl2tgd rewrite` writes it to a file")
            return {"text": written, "rules": rewriting.size.rules, "method": request.method_name}

        return view


def _read(request: Request, text: str) -> Question:
    if not text.strip():
        raise InputError("the query is empty")
    return read_question(text, request.base, request.warn)


def _example(base: KnowledgeBase) -> str:
    """A first query, for the members of the class that the most rules lead to."""
    heads = (atom.predicate for tgd in base.ontology.theory.tgds for atom in tgd.head)
    classes = Counter(p.name for p in heads if p.kind is Kind.STORED and p in base.ontology.classes and ":" in p.name)
    if not classes:
        return "SELECT * WHERE { ?subject ?property ?object }\nLIMIT 100"
    name = abbreviate(iri(classes.most_common(1)[0][0]).text, base.prefixes)
    prefix = name.partition(":")[0]
    prologue = f"PREFIX {prefix}: <{base.prefixes[prefix]}>\n" if prefix in base.prefixes else ""
    return f"{prologue}SELECT ?x WHERE {{ ?x a {name} }}"
