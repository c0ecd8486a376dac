"""Step 5. Takes a part of a query, and gives rules in which numbers stand for nulls, as in the paper.

A variable becomes a word: a named root, then the generators on the way down, last first, with 0 as padding. A named
term is its own root. So a null's parent is its word shifted by one place, and the part stays a single conjunction.
The rules are polynomial in the ontology and the query, whatever these are.

    word_2(R, G, 0) :- start(R, G).                  edge(X, 0, Y, 0, 0) :- r(X, Y).
    word_2(R, G, F) :- word_1(R, F), follows(F, G).  edge(R, F, R, G, F) :- word_2(R, G, F), makes_r(G).
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property

from rewrite.compact.factor import part_name
from rewrite.compact.forest import ANYTHING, Generators, numbers
from rewrite.compact.hierarchy import Node, Shape, inverse, loop
from rewrite.compact.query_graph import QueryGraph, is_pair
from rewrite.compact.states import Part
from rewrite.compact.tables import Tables
from rewrite.compact.views import Views, X, Y
from rewrite.logic import INDIVIDUAL, TRIPLE, TYPE, Atom, Number, Predicate, Term, Variable, variables
from rewrite.names import Names, snake_case
from rewrite.program import Rule

_PAD = Number(0)
_ROOT, _P, _F, _G = Variable("root"), Variable("p"), Variable("f"), Variable("g")

Word = tuple[Term, ...]


def number_nulls(part: Part, graph: QueryGraph, views: Views, tables: Tables) -> tuple[Atom, list[Rule]]:
    """An atom on the part's named variables, and its rules."""
    named = variables(part.atoms)
    names = Names(variable.name for variable in named)
    words: dict[Term, Word] = {
        term: (term, *(names.variable(f"{str(term)[1:]}_g{n}") for n in range(1, max(states) + 1)))
        for term, states in part.states.items()
    }
    numbering = _Numbering(part, graph, views, tables)
    body = [numbering.atom(atom, words) for atom in part.atoms if atom.predicate != INDIVIDUAL]
    border = [variable for variable in named if variable not in words]
    head = views.names.predicate(part_name(list(words), graph), len(border))(*border)
    return head, [Rule(head, tuple(body), "with numbered nulls", has_nulls=True), *numbering.rules]


def _word(width: int) -> Word:
    return _ROOT, *(Variable(f"g{n}") for n in range(1, width + 1))


def _pad(word: Sequence[Term], width: int) -> Word:
    return *word, *[_PAD] * (width + 1 - len(word))


class _Numbering:
    def __init__(self, part: Part, graph: QueryGraph, views: Views, tables: Tables) -> None:
        self._part, self._graph, self._views, self._tables, self._forest = part, graph, views, tables, graph.forest
        self._levels: dict[int, Generators] = {}
        self._used: Generators = 0
        for states in part.states.values():
            for depth, generators in states.items():
                self._levels[depth] = self._levels.get(depth, 0) | generators
                self._used |= generators
        self._words: list[Predicate] = []
        self._member, self._edge, self._triple = cache(self._new_member), cache(self._new_edge), cache(self._new_triple)
        self._listed, self._labelled = cache(self._new_list), cache(self._new_labels)
        self.rules: list[Rule] = []

    def atom(self, atom: Atom, words: dict[Term, Word]) -> Atom:
        self._graph.deadline.check()
        first, last = (words.get(term, (term,)) for term in (atom.terms[0], atom.terms[-1]))
        widths = len(first) - 1, len(last) - 1
        guards = tuple(INDIVIDUAL(term) in self._graph.atoms for term in (atom.terms[0], atom.terms[-1]))
        if atom.predicate == TRIPLE:
            return self._triple(atom.terms[1] == TYPE, widths, guards)(*first, atom.terms[1], *last)
        if is_pair(atom):
            return self._edge(atom.predicate, widths, guards)(*first, *last)
        return self._member(atom.predicate, widths[0])(*first)

    def _new_member(self, predicate: Predicate, width: int) -> Predicate:
        atom, word = predicate(*[X] * predicate.arity), _word(width)
        member = self._predicate(predicate, width + 1)
        making = self._listed(self._forest.hierarchy.concept(atom, X), self._forest.all)
        self.rules.append(Rule(member(*_pad([X], width)), (self._views.atom(atom),)))
        self.rules.append(Rule(member(*word), (self._valid(width)(*word), making(word[1]))))
        return member

    def _new_edge(self, predicate: Predicate, widths: tuple[int, int], guards: tuple[bool, ...]) -> Predicate:
        role = self._forest.hierarchy.role(predicate(X, Y), X)
        nodes = {Shape.ROLE: role, Shape.INVERSE: inverse(role), Shape.LOOP: loop(role)}
        edge = self._predicate(predicate, sum(widths) + 2)
        named = self._views.atom(predicate(X, Y))
        for first, last, body in self._ties(named, widths, guards, lambda s, fit, g: self._listed(nodes[s], fit)(g)):
            self.rules.append(Rule(edge(*first, *last), body))
        return edge

    def _new_triple(self, is_type: bool, widths: tuple[int, int], guards: tuple[bool, ...]) -> Predicate:
        triple = self._predicate(TRIPLE, sum(widths) + 3)
        verb = TYPE if is_type else _P
        named = self._tables.atom(TRIPLE(X, verb, Y))
        ties = self._ties(named, widths, guards, lambda shape, fit, g: self._labelled(shape, fit)(g, _P))
        for first, last, body in [next(ties)] if is_type else ties:
            self.rules.append(Rule(triple(*first, verb, *last), body))
        if widths[0]:
            word = _word(widths[0])
            body = self._valid(widths[0])(*word), self._labelled(Shape.CLASS, self._forest.all)(word[1], Y)
            self.rules.append(Rule(triple(*word, TYPE, *_pad([Y], widths[1])), body))
        return triple

    def _ties(
        self,
        named: Atom,
        widths: tuple[int, int],
        guards: tuple[bool, ...],
        test: Callable[[Shape, Generators, Term], Atom],
    ) -> Iterator[tuple[Word, Word, tuple[Atom, ...]]]:
        """Two words and a body, for each way to tie them: both named, parent and child either way, or the same null."""
        tests = [INDIVIDUAL(term) for term, guarded in zip((X, Y), guards, strict=True) if guarded]
        yield _pad([X], widths[0]), _pad([Y], widths[1]), (named, *tests)
        for shape, child in (Shape.ROLE, 1), (Shape.INVERSE, 0):
            if width := min(widths[child], widths[1 - child] + 1):
                word = _word(width)
                valid = self._valid(width) if widths[1 - child] else self._start
                pair = [_pad((_ROOT, *word[2:]), widths[1 - child]), _pad(word, widths[child])]
                fitting = self._forest.individuals if guards[child] else self._forest.all
                yield pair[1 - child], pair[child], (valid(*word), test(shape, fitting, word[1]))
        if width := min(widths):
            word = _word(width)
            body = self._valid(width)(*word), test(Shape.LOOP, self._forest.all, word[1])
            yield _pad(word, widths[0]), _pad(word, widths[1]), body

    def _predicate(self, original: Predicate, arity: int) -> Predicate:
        return self._views.names.predicate(f"{snake_case(original.name)}_on_words", arity)

    def _new_list(self, node: Node, among: Generators) -> Predicate:
        """The generators that make the concept or role."""
        name = f"makes_{snake_case(self._forest.hierarchy.predicate(node).name)}"
        return self._tables.table(
            name, 1, ([Number(n)] for n in numbers(self._forest.making(node) & among & self._used))
        )

    def _new_labels(self, shape: Shape, among: Generators) -> Predicate:
        """Each generator with the classes or properties that it makes in that shape."""
        making, spellings = self._forest.making, self._tables.spellings(shape)
        rows = (
            (Number(n), name) for node, name in spellings.items() for n in numbers(making(node) & among & self._used)
        )
        return self._tables.table(f"makes_{shape.name.lower()}", 2, rows)

    def _valid(self, width: int) -> Predicate:
        """The words of at least one generator and at most that many."""
        while len(self._words) < width:
            size = len(self._words) + 1
            word, valid = _word(size), self._views.names.predicate(f"word_{size}", size + 1)
            if size > 1:
                shorter = self._words[-1](_ROOT, *word[2:])
                self.rules.append(Rule(valid(*word), (shorter, self._follows(word[2], word[1]))))
                self.rules.append(Rule(valid(*_pad((_ROOT, _G), size)), (self._words[0](_ROOT, _G),)))
            else:
                self.rules.append(Rule(valid(_ROOT, _G), (self._start(_ROOT, _G),)))
                self.rules += self._floating_starts(valid) if self._part.floating else ()
            self._words.append(valid)
        return self._words[width - 1]

    @cached_property
    def _follows(self) -> Predicate:
        pairs = {
            (Number(parent), Number(child)): None
            for depth, generators in sorted(self._levels.items())
            for parent in numbers(generators if depth + 1 in self._levels else 0)
            for child in numbers(self._forest.children(1 << parent) & self._levels[depth + 1])
        }
        return self._tables.table("follows", 2, pairs)

    @cached_property
    def _start(self) -> Predicate:
        """Each named term with the generators that fire on it."""
        forest, first = self._forest, self._levels.get(1, 0)
        first = (forest.ancestors(first) if self._part.floating else first) & ~ANYTHING
        if any(atom.predicate == TRIPLE for atom in self._part.atoms):
            labels = zip(forest.triggers(first), map(Number, numbers(first)), strict=True)
            return self._tables.membership("start", dict(labels))
        start = self._views.names.predicate("start", 2)
        self.rules += [Rule(start(X, Number(n)), (self._views.root(1 << n, X),)) for n in numbers(first)]
        return start

    def _floating_starts(self, valid: Predicate) -> list[Rule]:
        """A null at any depth may be the top of a match. Its generator then stands for its parent too, as the root."""
        above = {Number(n): self._forest.ancestors(1 << n) for n in numbers(self._levels.get(1, 0))}
        certain = [Rule(valid(top, top)) for top, generators in above.items() if generators & ANYTHING]
        rows = ((Number(n), top) for top, each in above.items() if not each & ANYTHING for n in numbers(each))
        return [*certain, Rule(valid(_G, _G), (self._start(X, _F), self._tables.table("leads_to", 2, rows)(_F, _G)))]
