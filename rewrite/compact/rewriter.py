"""Takes a theory once, then queries, and gives a program for each by running the six steps."""

from collections.abc import Callable, Iterator, Sequence

from rewrite.compact.factor import factor
from rewrite.compact.forest import Forest
from rewrite.compact.hierarchy import Hierarchy
from rewrite.compact.number_nulls import number_nulls
from rewrite.compact.query_graph import QueryGraph
from rewrite.compact.simplify import simplify
from rewrite.compact.states import Part, find_parts
from rewrite.compact.tables import Tables
from rewrite.compact.views import Views
from rewrite.compact.witnesses import Budget, BudgetSpentError
from rewrite.deadline import NEVER, Deadline
from rewrite.logic import TRIPLE, TYPE, Atom, Constant, Kind, Predicate, Query, Term, Theory
from rewrite.plan import compress
from rewrite.program import Program, Rule, column_names

STEPS_PER_ATOM = 400
"""The default budget for factoring a part of a query. It is linear, so giving up costs little."""

Nulls = Callable[[Part, QueryGraph, Views, Tables], tuple[Atom, list[Rule]]]


class Compact:
    """
    >>> from rewrite.dlgp import read_dlgp
    >>> theory, _, [query], _ = read_dlgp("teaches(X, Y) :- professor(X).  ?(X) :- teaches(X, Y).")
    >>> print(*Compact(theory).rewrite(query).rules)
    answer(?X) :- teaches(?X, ?Y). answer(?X) :- professor(?X).
    """

    def __init__(self, theory: Theory) -> None:
        self.hierarchy = Hierarchy(theory)
        self._forest = Forest(self.hierarchy)

    def rewrite(
        self,
        query: Query | Sequence[Query],
        budget: int | None = None,
        *,
        has_facts: Callable[[Predicate], bool] = lambda _: True,
        deadline: Deadline = NEVER,
        nulls: Nulls | None = None,
    ) -> Program:
        """A program for the query, or for the union of several. With a budget of 0, every null is numbered.

        `nulls` takes the place of step 5 for one output, which then gets the rules as they are, without step 6.
        """
        union = [query] if isinstance(query, Query) else query
        goal = Predicate("answer", len(union[0].answer), Kind.DERIVED)
        views = Views(self._forest, list(dict.fromkeys(_individuals(union))), has_facts)
        tables = Tables(views, deadline)
        rules: list[Rule] = []
        for member in union:
            graph = simplify(member, self._forest, deadline)
            parts = find_parts(graph, member.answer)
            covered = {atom for part in parts for atom in part.atoms}
            named = (atom for atom in graph.atoms if atom not in covered)
            body = [tables.atom(atom) if atom.predicate == TRIPLE else views.atom(atom) for atom in named]
            for part in parts:
                atom, more = _rewrite_part(part, graph, views, tables, budget, nulls or number_nulls)
                body.append(atom)
                rules += more
            rules.append(Rule(goal(*member.answer), tuple(body)))
        rules += tables.rules + views.rules()
        program = Program(tuple(rules), goal, column_names(union[0].answer))
        deadline.check()
        return program if nulls else compress(program, has_facts)


def _rewrite_part(
    part: Part, graph: QueryGraph, views: Views, tables: Tables, budget: int | None, nulls: Nulls
) -> tuple[Atom, list[Rule]]:
    if all(atom.predicate != TRIPLE for atom in part.atoms):
        try:
            return factor(part, graph, views, Budget(STEPS_PER_ATOM * len(part.atoms) if budget is None else budget))
        except BudgetSpentError:
            pass
    return nulls(part, graph, views, tables)


def _individuals(union: Sequence[Query]) -> Iterator[Constant]:
    """The constants that name individuals, which those for a triple's property and class do not."""
    for query in union:
        terms: list[Term] = list(query.answer)
        for atom in query.atoms:
            if atom.predicate == TRIPLE:
                subject, verb, value = atom.terms
                terms += [subject] if verb == TYPE else [subject, value]
            else:
                terms += atom.terms
        yield from (term for term in terms if isinstance(term, Constant) and not term.is_literal)
