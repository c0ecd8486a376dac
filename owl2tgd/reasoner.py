"""The public entry point: an ontology and data in, answers, rewritings and violations out."""

import os
from collections.abc import Iterator, Mapping
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, Self

from owl2tgd.errors import InputError
from owl2tgd.files.live import holds_rdflib_graph
from owl2tgd.files.sources import Source
from owl2tgd.knowledge.question import QuerySource, Question
from owl2tgd.rewriting import Rewriting
from owl2tgd.service import Options, Service
from owl2tgd.violation import Violation
from rewrite.logic import Constant
from sparql.tree import ParsedQuery

if TYPE_CHECKING:
    from rdflib.term import Identifier

    from owl2tgd.explain import Explanation
    from owl2tgd.results.result import Result

_DECODED_AT_ONCE = 10_000


class Reasoner:
    """Reads the ontology and loads the data once, for any number of queries.

    Each of `ontology` and `data` is a path, a folder, an open file, an rdflib graph or dataset, a pyoxigraph store, an
    owlready2 ontology or world, or a list of these. None of them is changed. `db` is a store to query instead of one
    in memory, and `data` is then added to it. The other options are the command's flags.

    Whatever is ignored or looks mistaken is reported as a `ReasonerWarning`.
    """

    def __init__(
        self,
        ontology: Source,
        data: Source = None,
        *,
        db: object = None,
        method: str = "auto",
        semantics: str = "certain",
        check: bool = True,
        strict: bool = False,
        profile: str = "ql",
        catalog: str | os.PathLike[str] | None = None,
        fetch_imports: bool = False,
        charset: str | None = None,
        layout: str = "store",
        mapping: str | os.PathLike[str] | None = None,
        timeout: float | None = None,
        steps: int | None = None,
        encoding: str | None = None,
    ) -> None:
        self._service = Service(ontology, Options.among(locals()))
        self._service.attach(data)
        self._reads_rdflib = holds_rdflib_graph([ontology, data])

    def query(
        self,
        text: QuerySource,
        method: str | None = None,
        *,
        bindings: Mapping[Any, object] | None = None,
        semantics: str | None = None,
        timeout: float | None = None,
        steps: int | None = None,
        encoding: str | None = None,
        prefixes: Mapping[str, Any] | None = None,
        base: str | None = None,
    ) -> "Result":
        """The answers to a SPARQL or DLGP query, given as text, a `Path` or an open file.

        `bindings` gives variables a value, and `prefixes` need no declaring. Raises `InconsistentError` if the check,
        which runs once, fails.
        """
        from owl2tgd.results.result import Result
        from owl2tgd.results.terms import spell

        service = self._service
        question = self._read(text, prefixes, base)
        values = {name: Constant(spell(value)) for name, value in _named("bindings", bindings)}
        request = service.request(method=method, semantics=semantics, timeout=timeout, steps=steps, encoding=encoding)
        answers = service.answer(question, request, bindings=values)
        if not isinstance(question, ParsedQuery):
            return Result(answers, service.base.prefixes)
        return Result(answers, {**service.base.prefixes, **question.prefixes}, describe=question.form == "describe")

    def rewrite(
        self,
        text: QuerySource,
        method: str | None = None,
        *,
        semantics: str | None = None,
        steps: int | None = None,
        encoding: str | None = None,
    ) -> Rewriting:
        """The query with the ontology compiled in. It does not depend on the data."""
        service = self._service
        request = service.request(method=method, semantics=semantics, steps=steps, encoding=encoding)
        return Rewriting(service.read(text), request)

    def explain(
        self,
        query: QuerySource,
        answer: Mapping[Any, object] | None = None,
        *,
        semantics: str | None = None,
        timeout: float | None = None,
        prefixes: Mapping[str, Any] | None = None,
        base: str | None = None,
    ) -> "list[Explanation]":
        """A minimal proof for each of the first few answers with the values in `answer`, or else why there is none.

        The values are as in `bindings`, so a `str` is a literal. The list is never empty.
        """
        from owl2tgd.results.terms import spell

        service = self._service
        question = self._read(query, prefixes, base)
        values = {name: spell(value) for name, value in _named("answer", answer) if value is not None}
        return service.explain(service.request(semantics=semantics, timeout=timeout), question, values)

    def explain_check(self) -> "list[Explanation]":
        """A minimal proof for each violation that `check` gives, and then for each of `unsatisfiable`."""

        return self._service.explain_check(self._service.request())

    def check(self) -> list[Violation]:
        """Each violated axiom with facts that clash. The list is empty if the data is consistent."""
        return self._service.violations(self._service.request())

    def unsatisfiable(self) -> "list[Identifier]":
        """The classes and properties that cannot have a member."""
        from owl2tgd.results.terms import to_rdflib

        found = self._service.unsatisfiable(self._service.request())
        return list(to_rdflib(f"<{predicate.name}>" for predicate in found).values())

    def materialize(self) -> "Iterator[tuple[Identifier, Identifier, Identifier]]":
        """The entailed triples about named individuals, as rdflib terms, without holding them all."""
        from owl2tgd.results.terms import to_rdflib

        rows = self._service.materialize(self._service.request())

        def decoded() -> "Iterator[tuple[Identifier, Identifier, Identifier]]":
            while batch := list(islice(rows, _DECODED_AT_ONCE)):
                terms = to_rdflib(set(chain(*batch)))
                yield from ((terms[subject], terms[verb], terms[value]) for subject, verb, value in batch)

        return decoded()

    def close(self) -> None:
        """Release the store."""
        self._service.base.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _read(self, query: QuerySource, prefixes: Mapping[str, Any] | None, base: str | None) -> Question:
        question = self._service.read(query, {name: str(iri) for name, iri in _named("prefixes", prefixes)}, base)
        if not (self._reads_rdflib and isinstance(question, ParsedQuery)):
            return question
        from owl2tgd.results.rdflib_constants import respell_constants

        return respell_constants(question, self._service.base.store.unknown)


def _named(argument: str, values: Mapping[Any, object] | None) -> list[tuple[str, object]]:
    if values is None:
        return []
    if not hasattr(values, "items"):
        raise InputError(f"{argument} takes a dictionary of names and values, not {type(values).__name__}")
    return [(str(name), value) for name, value in values.items()]
