"""What lasts from query to query: the ontology, its rewriter, and the store with the data."""

import os
from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from owl2tgd.files.sources import Source, documents
from owl2tgd.knowledge.near_misses import near_twins, other_arities
from owl2tgd.knowledge.unread_imports import unread_imports
from owl2tgd.ontology import Ontology
from owl2tgd.ontology.vocabulary import schema_vocabulary, spell
from owl2tgd.schema.graph import Schema
from owl2tgd.stores import open_store
from owl2tgd.stores.store import Progress, Store
from rewrite.graphs import grouped, reach
from rewrite.logic import TOP, TRIPLE, Atom, Kind, Predicate, spelled_triple
from rewrite.methods import Rewriter
from rewrite.spelling import STANDARD_PREFIXES

if TYPE_CHECKING:
    from owl2tgd.knowledge.recursion import Recursion

Warn = Callable[[str], None]


class KnowledgeBase:
    def __init__(self, ontology: Ontology) -> None:
        if ontology.theory.keys and not ontology.is_owl:
            from rewrite.classes.keys import require_separable

            require_separable(ontology.theory)
        self.ontology = ontology
        self.prefixes = {**STANDARD_PREFIXES, **ontology.prefixes}
        self.rewriter = Rewriter(ontology.theory)
        self.recursion: Recursion | None = None
        if ontology.is_horn:
            from owl2tgd.knowledge import recursion
            from rewrite.horn import Horn

            self.recursion = recursion.Recursion(Horn(ontology.theory))
        self.schema = Schema(ontology, self.recursion.horn if self.recursion else None)
        self.is_external = False
        """Whether the store is one of the user's, which does not get the ontology's facts."""
        self.is_endpoint = False
        self.from_values: list[list[Atom]] = []
        """Empty until a request has found the facts that the values of literals imply."""
        self.has_data = False
        self.progress: Progress | None = None

    @cached_property
    def store(self) -> Store:
        """Without data, it is opened only when a query is to be answered."""
        store = open_store()
        store.load([], self.ontology.stated)
        return store

    def attach(
        self,
        data: Source,
        db: object,
        *,
        layout: str,
        mapping: str | os.PathLike[str] | None,
        charset: str | None,
        progress: Progress | None,
        warn: Warn,
    ) -> None:
        """Load the data into a store in memory, or add it to `db`."""
        files = [] if data is None else documents(data, encoding=charset)
        self.progress = progress
        self.is_external = db is not None or mapping is not None or layout != "store"
        self.is_endpoint = isinstance(db, str) and db.startswith(("http://", "https://"))
        self.has_data = bool(files) or self.is_external
        if files:
            store = open_store(db, write=True, layout=layout, mapping=mapping)
            try:
                store.load(files, () if self.is_external else self.ontology.stated, progress)
            except BaseException:
                store.close()
                raise
            if self.is_external:
                # A writer would keep every other reader out.
                store.close()
            else:
                self.store = store
        if self.is_external:
            self.store = open_store(db, layout=layout, mapping=mapping, charset=charset)
        if self.has_data and self.ontology.is_owl and (words := schema_vocabulary(self.store.predicates())):
            warn(
                f"the data holds axioms ({', '.join(words)}), which count as plain triples unless the ontology has them"
            )
        stored = self.store.predicates() if self.has_data else None
        if stored and (twins := near_twins(stored, self.ontology.classes | self.ontology.properties)):
            found, meant = map(spell, twins)
            warn(f"the data says {found} where the ontology says {meant}; no axiom applies to that other namespace")
        if not self.ontology.is_owl:
            for message in other_arities(self.ontology.theory, self.predicates() if self.has_data else self._asserted):
                warn(message)
        if files and (unread := unread_imports(self.ontology, self.store)):
            listed = ", ".join(unread[:3]) + (f" and {len(unread) - 3:,} more" if unread[3:] else "")
            warn(f"the data imports {listed}, and only an ontology's imports are followed; give those files too")

    def predicates(self) -> frozenset[Predicate] | None:
        """Those that have facts in the data or the ontology, or `None` if the store cannot tell."""
        stored = self.store.predicates()
        return stored if stored is None else stored | self._asserted

    @property
    def is_by_predicate(self) -> bool:
        """Whether the store has no table of all triples, and knows the predicates of those that it has."""
        return self.store.is_mapped and self.store.predicates() is not None

    def classes(self) -> frozenset[str] | None:
        """The spellings of those that have members in the data but are not the ontology's, if the store can tell."""
        if (stored := self.store.predicates()) is None:
            return None
        return frozenset(spell(each) for each in stored - self.ontology.classes if each.arity == 1)

    def own_facts(self, graphs: Collection[str] | None, *, stated: bool) -> Sequence[Atom]:
        """The ontology's facts in those graphs. Unless they count as `stated`, its default graph is part of each."""
        ontology = self.ontology
        facts, implied = ontology.stated, () if stated else ontology.implied
        if graphs is not None and (stated or ontology.graphs):
            held = [ontology.graphs[name] for name in (*graphs, *[None] * (not stated)) if name in ontology.graphs]
            facts = tuple(
                fact for fact in (facts if held else ()) if any(spelled_triple(fact) in each for each in held)
            )
        return facts + implied

    def implies(self, predicate: Predicate) -> bool:
        """Whether the class or property may hold of an individual that the ontology only implies."""
        return predicate in self._of_implied or (predicate in (TOP, TRIPLE) and bool(self._of_implied))

    def may_hold(self) -> Callable[[Predicate], bool]:
        """A test of whether a predicate has facts, or rules lead to it from one that has."""
        if (stored := self.predicates()) is None:
            return lambda _: True
        reached = set(reach([TOP, *stored, *self.ontology.auxiliary], self._consequences))
        return lambda predicate: predicate in reached or predicate.kind is Kind.BUILTIN

    @cached_property
    def _of_implied(self) -> set[Predicate]:
        heads = (atom.predicate for tgd in self.ontology.theory.tgds if tgd.existentials for atom in tgd.head)
        return set(reach(heads, self._consequences))

    @cached_property
    def _consequences(self) -> dict[Predicate, list[Predicate]]:
        tgds = self.ontology.theory.tgds
        read = ((tgd, [atom.predicate for atom in tgd.body if atom.predicate.kind is not Kind.BUILTIN]) for tgd in tgds)
        return grouped((each, atom.predicate) for tgd, body in read for each in body or [TOP] for atom in tgd.head)

    @cached_property
    def unstored_facts(self) -> list[Atom]:
        """What a store in memory lacks of the ontology's facts. It knows the individuals that it has facts about."""
        known = {term for fact in self.ontology.stated for term in fact.terms} if self.ontology.implied else ()
        return [fact for fact in self.ontology.implied if fact.predicate != TOP or fact.terms[0] not in known]

    @cached_property
    def _asserted(self) -> frozenset[Predicate]:
        return frozenset(fact.predicate for fact in self.ontology.assertions)

    def close(self) -> None:
        if "store" in vars(self):
            self.store.close()
