"""Takes a program, sends it to the endpoint as one query, and gives its rows."""

import copy
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Self

from owl2tgd.errors import InputError, ReasonerWarning, StoreError
from owl2tgd.files.document import Document
from owl2tgd.ontology.datatypes import Space, is_ill_typed, value_of
from owl2tgd.stores.endpoint import suspects
from owl2tgd.stores.endpoint.client import Client
from owl2tgd.stores.endpoint.results import OF_BLANKS, OWN_BLANK, Results
from owl2tgd.stores.store import Progress, Store
from rewrite.deadline import NEVER, Deadline
from rewrite.logic import Atom, Predicate, Row
from rewrite.program import Program
from rewrite.spelling import XSD, iri, literal, split_literal
from sparql.write.program import write_query
from sparql.write.terms import ABSOLUTE_IRI
from sparql.write.text import BLANKS
from sparql.write.unfold import prepare

_NO_GRAPH = "<urn:x-owl2tgd:no-graph>"
_GRAPHS_ARE_APART = """ASK {
  { SELECT ?s ?p ?o WHERE { GRAPH ?g { ?s ?p ?o FILTER(isIRI(?s) && isIRI(?o)) } } LIMIT 1 }
  FILTER NOT EXISTS { ?s ?p ?o }
}"""
_ECHOED_AT_ONCE = 40
"""Few enough for any cap on rows."""


class EndpointStore(Store):
    """The facts are the endpoint's default graph. Without a deadline, it may be silent for `timeout` seconds."""

    def __init__(self, url: str, *, timeout: float = 300) -> None:
        self._client = Client(url, timeout)
        self._results = Results(self._client)
        self._graphs_apart = [False] * any(name == "default-graph-uri" for name, _ in self._client.dataset)
        """Empty until the server has been asked."""
        self._deadline = NEVER
        self._report: Callable[[str], None] = lambda message: warnings.warn(message, ReasonerWarning, stacklevel=2)

    def serving(self, deadline: Deadline, warn: Callable[[str], None]) -> Self:
        view = copy.copy(self)
        view._deadline, view._report = deadline, warn
        return view

    def load(self, documents: Sequence[Document], facts: Iterable[Atom] = (), progress: Progress | None = None) -> int:
        raise InputError(f"the endpoint {self._client.name} is read-only here", hint="load the data with its own tools")

    def select(
        self,
        program: Program,
        *,
        graphs: Collection[str] | None = None,
        limit: int | None = None,
        deadline: Deadline = NEVER,
    ) -> Iterator[Row]:
        dataset = () if graphs is None else graphs or [_NO_GRAPH]
        text, columns = write_query(prepare(program), graphs=dataset)
        if BLANKS + OWN_BLANK[2:] in text:
            self._warn(OF_BLANKS)
        if columns:
            rows = self._rows(text, [column.name for column in columns], deadline, limit)
        else:
            rows = [()] if self._results.ask(text, deadline) and limit != 0 else []
        if graphs is None and self._has_graphs_apart(deadline):
            self._warn(
                "has named graphs that are not part of its default graph, and their facts are not seen; "
                "name them with FROM, or with default-graph-uri in the URL"
            )
        return iter(rows)

    def predicates(self) -> frozenset[Predicate] | None:
        """Not known, since the data may change at any time."""
        return None

    def graphs(self) -> list[str]:
        names = self._terms("SELECT DISTINCT ?g WHERE { GRAPH ?g { ?s ?p ?o } }\n", "g", self._deadline)
        if lost := [name for name in names if not self.can_name(name)]:
            self._warn(f"has graphs that no query can name, such as {lost[0]}, so GRAPH and FROM leave them out")
        return list(filter(self.can_name, names))

    def unknown(self, terms: Collection[str]) -> set[str]:
        asked = sorted(term for term in terms if term[0] == "<" and ABSOLUTE_IRI.fullmatch(term[1:-1]))
        if not asked:
            return set()
        absent = " ".join(f"FILTER NOT EXISTS {{ {triple} }}" for triple in ("?t ?p ?o", "?s ?t ?o", "?s ?p ?t"))
        text = f"SELECT ?t WHERE {{ VALUES ?t {{ {' '.join(asked)} }} {absent} }}\n"
        return set(self._terms(text, "t", self._deadline))

    def can_name(self, term: str) -> bool:
        return term not in self._results.mended

    def respelled(self, literals: Collection[str]) -> dict[str, str]:
        """The server is made to say each one back."""
        asked, forms = sorted(literals), dict[str, str]()
        for start in range(0, len(asked), _ECHOED_AT_ONCE):
            some = dict(enumerate(asked[start : start + _ECHOED_AT_ONCE]))
            rows = " ".join(f'("{number}" {each})' for number, each in some.items())
            text = f"SELECT ?n ?o WHERE {{ VALUES (?n ?o) {{ {rows} }} }}\n"
            forms |= {
                some[int(n.strip('"'))]: form for n, form in self._rows(text, ("n", "o"), self._deadline, len(some))
            }
        return forms

    def ill_typed_candidates(self, deadline: Deadline = NEVER) -> Iterator[str]:
        found = self._values("?p", suspects.ill_typed(), deadline)
        return (each for each in found if is_ill_typed(each) and not self._may_stand_for(each, XSD + "double"))

    def outside_candidates(self, predicate: Predicate, space: Space, deadline: Deadline = NEVER) -> list[str]:
        if space.family in ("double", "float") and self._blurs(XSD + space.family):
            test = f"isLiteral(?o) && !isNumeric(?o) && {suspects.outside(space)}"
        else:
            test = suspects.outside(space)
        return self._values(iri(predicate.name).text, test, deadline)

    def close(self) -> None:
        """No connection outlives its request."""

    def _may_stand_for(self, spelling: str, datatype: str) -> bool:
        lexical, own, _ = split_literal(spelling)
        return own == XSD + "decimal" and not is_ill_typed(literal(lexical, datatype).text) and self._blurs(datatype)

    def _blurs(self, datatype: str) -> bool:
        """Whether the server gives such numbers another datatype, as QLever does."""
        sample = literal("1.5", datatype).text
        return value_of(self.respelled([sample]).get(sample, sample)) != value_of(sample)

    def _values(self, verb: str, test: str, deadline: Deadline) -> list[str]:
        return self._terms(f"SELECT DISTINCT ?o {{ ?s {verb} ?o FILTER({test}) }}\n", "o", deadline)

    def _terms(self, text: str, column: str, deadline: Deadline) -> list[str]:
        return [term for (term,) in self._rows(text, [column], deadline)]

    def _rows(self, text: str, columns: Sequence[str], deadline: Deadline, limit: int | None = None) -> list[Row]:
        return self._results.select(text, columns, limit, deadline, self._warn)

    def _has_graphs_apart(self, deadline: Deadline) -> bool:
        if not self._graphs_apart:
            try:
                self._graphs_apart.append(self._results.ask(_GRAPHS_ARE_APART, deadline))
            except StoreError:
                self._graphs_apart.append(False)  # A server without named graphs may refuse the keyword.
        return self._graphs_apart[0]

    def _warn(self, message: str) -> None:
        self._report(f"the endpoint {self._client.name} {message}")
