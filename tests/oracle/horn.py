"""Horn rules by a plain chase with equality, down to some depth. What it finds is certain, and deeper it finds more."""

from itertools import count, product

from rewrite.logic import NAMED, SAME, TOP, Constant, Variable
from tests.oracle.chase import TooLarge
from tests.oracle.relations import Relations, ground, is_literal, names


class HornChase:
    def __init__(self, theory, facts, depth, most=3000):
        self.theory, self.depths, self.leaders = theory, {}, {}
        self.atoms = {(fact.predicate, ground(fact.terms, {})) for fact in facts}
        named = (term for tgd in theory.tgds for atom in tgd.body + tgd.head for term in atom.terms)
        self.atoms |= {(TOP, (term.text,)) for term in named if type(term) is Constant}
        self._nulls, size = count(), None
        while size != (size := (len(self.atoms), len(self.leaders))):
            if len(self.atoms) > most:
                raise TooLarge
            self._index()
            if not (self._merge() or self._derive()):
                self._make_nulls(depth)
            self._index()

    @property
    def is_consistent(self):
        return not any(self._matches(each.body, ()) for each in self.theory.constraints)

    def answers(self, query):
        terms = {term for _, row in self.atoms for term in row} | set(self.leaders)
        same = {leader: [t for t in terms if type(t) is str and self._leader(t) == leader] for leader in terms}
        rows = (ground(query.answer, match) for match in self._matches(query.atoms, names(query.answer)))
        return {row for leaders in rows for row in product(*map(same.get, leaders))}

    def _index(self):
        self.atoms = {(predicate, tuple(map(self._leader, row))) for predicate, row in self.atoms}
        terms = {term for _, row in self.atoms for term in row if not is_literal(term)}
        self.atoms |= {(TOP, (term,)) for term in terms} | {(NAMED, (term,)) for term in terms if type(term) is str}
        self.relations = Relations()
        for predicate, row in self.atoms:
            self.relations.add(predicate, row)

    def _matches(self, atoms, wanted, start=None):
        return list(self.relations.matches([self._led(atom) for atom in atoms], wanted, start or {}))

    def _led(self, atom):
        return atom.predicate(*(t if type(t) is Variable else Constant(self._leader(t.text)) for t in atom.terms))

    def _leader(self, term):
        return self._leader(self.leaders[term]) if term in self.leaders else term

    def _merge(self):
        before = len(self.leaders)
        for row in [row for predicate, row in self.atoms if predicate == SAME]:
            kept, other = sorted(map(self._leader, row), key=lambda t: (self.depths.get(t, 0), str(t)))
            if kept != other:
                self.leaders[other] = kept
        return len(self.leaders) > before

    def _derive(self):
        before = len(self.atoms)
        for tgd in (each for each in self.theory.tgds if not each.existentials):
            head = self._led(tgd.head[0])
            self.atoms |= {(head.predicate, ground(head.terms, m)) for m in self._matches(tgd.body, names(head.terms))}
        return len(self.atoms) > before

    def _make_nulls(self, depth):
        for tgd in (each for each in self.theory.tgds if each.existentials):
            [head], [null] = tgd.head, tgd.existentials
            [parent] = (term.name for term in head.terms if term != null)
            for match in self._matches(tgd.body, [parent]):
                level = self.depths.get(match[parent], 0)
                if level < depth and not self._matches([head], (), match):
                    self.depths[made := next(self._nulls)] = level + 1
                    self.atoms.add((head.predicate, ground(head.terms, {**match, null.name: made})))
