"""The triples of the schema that a conjunctive query can use. With all the others its answers would be the same.

An atom that fits many triples is narrowed first: the atoms that it is joined with are asked for their values.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence, Set
from dataclasses import dataclass, field, replace
from itertools import islice

from owl2tgd.errors import LimitError
from owl2tgd.knowledge.request import Request
from owl2tgd.ontology import vocabulary as v
from owl2tgd.schema.expand_expressions import typed_expressions
from owl2tgd.schema.graph import CLASS_VERBS, Pattern, View
from rewrite.algebra.nodes import Among, Match
from rewrite.graphs import distances
from rewrite.logic import TRIPLE, TYPE, Atom, Query, Triple, Variable, as_triple, variables
from rewrite.spelling import abbreviate

MOST_TRIPLES = 2_000_000
"""For one pattern. With both sides open, the closure of a deep hierarchy is quadratic."""
MOST_ENTAILED = 300_000
"""Of one property, for a pattern that does not name it."""
MOST_SPELLED = 20_000
"""The same, where each triple has to be written into a query's text."""
_FEW = 1000

Values = Callable[[Query, Among, Collection[Triple]], Set[str] | None]
"""Gives the values of a query's one column, with those triples beside the data, unless there are too many."""


def view_of(request: Request, atoms: Iterable[Atom], match: Match, *, knows_data: bool) -> View:
    """Where it is not known which classes the data uses, any name that is asked about as a class may be one."""
    graphs = () if match.graph else match.graphs
    if knows_data and (classes := request.base.classes()) is not None:
        return View(request.stated, graphs, classes, request.deadline)
    ends = [term for atom in atoms if v.spell(atom.predicate) in CLASS_VERBS for term in atom.terms]
    names = (str(name) for end in ends for name in (match.among.get(end, ()) if type(end) is Variable else [end]))
    return View(request.stated, graphs, frozenset(name for name in names if name[0] == "<"), request.deadline)


@dataclass(slots=True)
class Selection:
    """`match` tells what is known of the query's surroundings. Without `values`, nothing is known of the data."""

    request: Request
    match: Match
    view: View
    is_spelled: bool
    values: Values | None = None
    _known: dict[Variable, Set[str]] = field(default_factory=dict)
    _settled: dict[Atom, list[Triple]] = field(default_factory=dict)

    def triples(self, query: Query) -> list[Triple]:
        beside = [each for each in self.match.context if not typed_expressions(each.query.atoms)]
        among = {variable: values for each in (*beside, self.match) for variable, values in each.among.items()}
        self._known, self._settled = {x: {each.text for each in values} for x, values in among.items()}, {}
        atoms = list(dict.fromkeys([*query.atoms, *(atom for each in beside for atom in each.query.atoms)]))
        asked = set[Variable]()
        self._settle_small(query.atoms, atoms)
        while waiting := [atom for atom in query.atoms if atom not in self._settled]:
            self._settle_small(atoms, atoms)
            large = [atom for atom in atoms if atom not in self._settled]
            joined = [x for x in variables(large) if x not in asked and x in variables(self._settled)]
            if joined and self.values:
                asked.add(joined[0])
                self._narrow(joined[0], among, self.values)
                self._settle_small(waiting, atoms)
            else:
                atom = min(waiting, key=lambda each: self._pattern(each).count(None))
                self._settled[atom] = self._all(atom, atoms)
        return sorted({triple for atom in query.atoms for triple in self._settled[atom]})

    def _settle_small(self, wanted: Iterable[Atom], atoms: Sequence[Atom]) -> None:
        for atom in wanted:
            if atom not in self._settled:
                found = (triple for _, part in self._parts(atom, atoms) for triple in part)
                if len(triples := list(islice(found, _FEW + 1))) <= _FEW:
                    self._settled[atom] = triples

    def _narrow(self, variable: Variable, among: Among, values: Values) -> None:
        near = distances([variable], lambda x: variables(atom for atom in self._settled if x in atom.terms))
        atoms = tuple(atom for atom in self._settled if any(term in near for term in atom.terms))
        triples = {triple for atom in atoms for triple in self._settled[atom]}
        listed = {each: among[each] for each in among if each in near}
        if (found := values(Query(tuple({variable: None, **listed}), atoms), listed, sorted(triples))) is not None:
            self._known[variable] = found

    def _all(self, atom: Atom, atoms: Sequence[Atom]) -> list[Triple]:
        is_open, found = self._pattern(atom)[1] is None, []
        for verb, part in self._parts(atom, atoms):
            most = MOST_SPELLED if is_open and self.is_spelled else MOST_ENTAILED if is_open and verb else MOST_TRIPLES
            if len(triples := list(islice(self.request.deadline.during(part), most + 1))) <= most:
                found += triples
            elif most == MOST_TRIPLES:
                raise LimitError(f"over {most:,} triples about the schema match one pattern; name one of its sides")
            else:
                what = f"entailed triples with {abbreviate(verb, self.request.all_prefixes)}" if verb else "own triples"
                self.request.warn(
                    f"a pattern with a variable as its property leaves out the ontology's {what}, "
                    f"as over {most:,} match it; name the property or the subject to see them"
                )
        return found

    def _parts(self, atom: Atom, atoms: Sequence[Atom]) -> Iterator[tuple[str | None, Iterator[Triple]]]:
        if as_triple(atom) is None:
            return
        view, pattern = self.view, self._pattern(atom)
        is_triple = atom.predicate == TRIPLE
        if view.graphs is not None and is_triple and self._is_bare(atom, atoms):
            view = replace(view, stated=True)
        hides = is_triple and atom.terms[1] == TYPE and not self.request.stated
        for verb, part in self.request.base.schema.parts(pattern, view):
            yield verb, (triple for triple in part if triple[2] != v.NAMED_INDIVIDUAL) if hides else part

    def _is_bare(self, atom: Atom, atoms: Sequence[Atom]) -> bool:
        """Such a pattern lists a graph, and should not repeat the whole ontology for each."""
        given = {*self.match.among, *variables(each for each in atoms if each != atom)}
        return all(term == TYPE or (isinstance(term, Variable) and term not in given) for term in atom.terms)

    def _pattern(self, atom: Atom) -> Pattern:
        terms = as_triple(atom) or ()
        subjects, verbs, objects = (self._known.get(t) if isinstance(t, Variable) else {str(t)} for t in terms)
        return subjects, verbs, objects
