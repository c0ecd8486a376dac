"""Takes a claim that holds in a store, and gives a few of the store's facts that entail it.

The claim's rewriting is followed down from its goal. The store says which rules hold of each ground atom, and then
gives one match of each rule that is taken. No answer has more rows than the program has rules, whatever the data.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from owl2tgd.explain.claim import Claim
from owl2tgd.explain.proof.match import Conjunction, Match, parts
from owl2tgd.knowledge.request import Request
from owl2tgd.knowledge.run import run_program
from rewrite.algebra.nodes import Graphs
from rewrite.logic import (
    NEQ,
    TOP,
    TRIPLE,
    TYPE,
    Atom,
    Constant,
    Kind,
    Number,
    Predicate,
    Row,
    Variable,
    from_triple,
    variables,
)
from rewrite.plan.resolve import outline, reads, resolve
from rewrite.program import Program, Rule
from rewrite.spelling import iri, literal

_ALTERNATIVES = 3
"""How many facts to fetch for one atom, so that the shortest proof has a choice."""

_NEARBY = 200
_ASKED = "asked for"


def trace(claim: Claim, program: Program, request: Request, graphs: Graphs) -> list[Atom]:
    """Facts on which the claim's program has its row, after those that match a part of the claim as they are stated.

    The program alone would miss some of the latter, as it leaves out the atoms that others imply.
    """
    stated = [part for atoms, _ in claim.goals() for part in parts(atoms) if _may_be_stated(part)]
    rules = [Rule(Predicate(f"stated part {n}", 0, Kind.DERIVED)(), part) for n, part in enumerate(stated)]
    tracer = _Tracer((*program.rules, *rules), request, graphs)
    return tracer.facts([*(rule.head for rule in rules), program.goal(*claim.row)])


def pin_down(facts: Sequence[Atom], request: Request) -> list[Atom]:
    """The facts, with each that only says that a term is an individual replaced by one that mentions it."""
    return _Tracer((), request, None).facts(facts)


def read_near(claim: Claim, program: Program, request: Request, graphs: Graphs) -> list[Atom]:
    """If the program numbers its nulls, some facts that it reads about the claim's constants. They may not suffice.

    Following such a program down takes a costly query for each of its many levels.
    """
    if not any(Number in map(type, rule.head.terms) for rule in program.rules):
        return []
    other, goal = Variable("other"), Predicate(_ASKED, 2, Kind.DERIVED)
    atoms = [
        predicate(*terms)
        for name in dict.fromkeys([*claim.row, *claim.individuals()])
        for predicate in program.stored()
        for terms in ((name,), (name, other), (other, name))
        if len(terms) == predicate.arity and predicate != TOP
    ]
    rules = [Rule(goal(literal(str(n)), other if other in a.terms else a.terms[0]), (a,)) for n, a in enumerate(atoms)]
    rows = run_program(request, Program(tuple(rules), goal), graphs=graphs, limit=_NEARBY) if rules else ()
    return [atoms[int(number.strip('"'))].substitute({other: Constant(term)}) for number, term in rows]


def read_all(program: Program, request: Request, graphs: Graphs) -> list[Atom]:
    """Every fact that a program for the solver reads. Such a program cannot be followed down."""
    facts = []
    for predicate in program.stored():
        atom = predicate(*(Variable(f"x{position}") for position in range(predicate.arity)))
        goal = Predicate(_ASKED, predicate.arity, Kind.DERIVED)
        rows = run_program(request, Program((Rule(goal(*atom.terms), (atom,)),), goal), graphs=graphs)
        facts += [from_triple(predicate(*map(Constant, row))) for row in rows]
    return facts


class _Tracer:
    def __init__(self, rules: Sequence[Rule], request: Request, graphs: Graphs) -> None:
        self._request, self._graphs = request, graphs
        self._rules = tuple(
            Rule(_without_numbers(rule.head), tuple(map(_without_numbers, rule.body))) for rule in rules
        )
        self._definitions: dict[Predicate, list[Rule]] = {}
        for rule in self._rules:
            self._definitions.setdefault(rule.head.predicate, []).append(rule)

    def facts(self, atoms: Sequence[Atom]) -> list[Atom]:
        facts: list[Atom] = []
        seen = set(atoms)
        while atoms:
            bodies = {atom: self._bodies(atom) for atom in atoms if atom.predicate == TOP or _is_derived(atom)}
            holding = self._holding([body for each in bodies.values() for body in each])
            needs: list[Atom] = []
            for atom in atoms:
                taken = _choose([body for body in bodies.get(atom, ()) if body in holding])
                needs += [need for body in taken for need in self._ground(body)]
                if not taken and atom.predicate.kind is Kind.STORED:
                    facts.append(from_triple(atom))
            atoms = [need for need in dict.fromkeys(needs) if need not in seen]
            seen.update(atoms)
        return list(dict.fromkeys(facts))

    def _bodies(self, atom: Atom) -> list[Conjunction]:
        """Each makes the ground atom hold, and is a join or reads at most one stored predicate."""
        if atom.predicate == TOP:
            return list(self._mentions(atom))
        bodies, queue, seen = [], [Rule(atom, (atom,))], set()
        for rule in queue:
            self._request.deadline.check()
            read = reads(rule.body)
            if len(read) != 1 or not _is_derived(read[0]):
                bodies.append(rule.body)
                continue
            for definition in self._definitions.get(read[0].predicate, ()):
                if (resolved := resolve(rule, rule.body.index(read[0]), definition)) and outline(resolved) not in seen:
                    seen.add(outline(resolved))
                    queue.append(resolved)
        return bodies

    def _mentions(self, atom: Atom) -> Iterator[Conjunction]:
        [term], verb, other = atom.terms, Variable("property"), Variable("other")
        yield (TRIPLE(term, verb, other),)
        yield TRIPLE(other, verb, term), NEQ(verb, TYPE)
        base = self._request.base
        for predicate in sorted(base.predicates() or base.ontology.properties, key=lambda p: (p.name, p.arity)):
            places = range(predicate.arity if predicate.arity > 2 else 0)
            yield from ((predicate(*(term if n == at else Variable(f"x{n}") for n in places)),) for at in places)

    def _holding(self, bodies: Sequence[Conjunction]) -> set[Conjunction]:
        if bodies == [()] * len(bodies):
            return set(bodies)
        goal = Predicate(_ASKED, 1, Kind.DERIVED)
        rows = self._select([Rule(goal(literal(str(number))), body) for number, body in enumerate(bodies)])
        return {bodies[int(number.strip('"'))] for (number,) in rows}

    def _ground(self, body: Conjunction) -> list[Atom]:
        """One match. It is found an atom at a time, as a join with all its variables may have very many rows."""
        ground: list[Atom] = []
        waiting = parts(body)
        for part in waiting:
            free = variables([min(reads(part) or part, key=_rank)])
            if not free:
                ground += reads(part)
                continue
            goal = Predicate(_ASKED, len(free), Kind.DERIVED)
            for row in list(self._select([Rule(goal(*free), part)], limit=1)):
                if self._request.base.is_endpoint and any(term[0] == "_" for term in row):
                    ground += self._ground_at_once(part)
                    continue
                match: Match = dict(zip(free, map(Constant, row), strict=True))
                waiting += parts(atom.substitute(match) for atom in part)
        return ground

    def _ground_at_once(self, part: Conjunction) -> list[Atom]:
        """Stored atoms, all from one row, as an endpoint cannot be asked about a blank node that it gave earlier."""
        rule = Rule(Predicate(_ASKED, 0, Kind.DERIVED)(), part)
        while derived := [position for position, atom in enumerate(rule.body) if _is_derived(atom)]:
            definitions = self._definitions[rule.body[derived[0]].predicate]
            choices = [each for definition in definitions if (each := resolve(rule, derived[0], definition))]
            holding = self._holding([choice.body for choice in choices])
            if not holding:
                return []
            rule = next(choice for choice in choices if choice.body in holding)
        free = variables(rule.body)
        rows = self._select([Rule(Predicate(_ASKED, len(free), Kind.DERIVED)(*free), rule.body)], limit=1)
        matches: list[Match] = [dict(zip(free, map(Constant, row), strict=True)) for row in rows]
        return [atom.substitute(match) for match in matches for atom in reads(rule.body)]

    def _select(self, rules: Sequence[Rule], limit: int | None = None) -> Iterator[Row]:
        program = Program((*self._rules, *rules), rules[0].head.predicate)
        needed = tuple(rule for each in program.definitions().values() for rule in each)
        return run_program(self._request, replace(program, rules=needed), graphs=self._graphs, limit=limit)


def _choose(bodies: Sequence[Conjunction]) -> list[Conjunction]:
    """All that cost no further query, a few that cost one, and the first join."""
    joins = [body for body in bodies if len(reads(body)) > 1]
    lookups = [body for body in bodies if len(reads(body)) == 1 and variables(body)]
    return [*(b for b in bodies if len(reads(b)) < 2 and not variables(b)), *lookups[:_ALTERNATIVES], *joins[:1]]


def _may_be_stated(atoms: Conjunction) -> bool:
    return all(atom.predicate.kind is Kind.STORED for atom in atoms)


def _is_derived(atom: Atom) -> bool:
    return atom.predicate.kind is Kind.DERIVED


def _rank(atom: Atom) -> tuple[bool, int]:
    """An atom with a constant is the quickest to match."""
    return Constant not in map(type, atom.terms), len(variables([atom]))


def _without_numbers(atom: Atom) -> Atom:
    """A store gives no numbers in its rows."""
    terms = (iri(f"urn:owl2tgd:number:{term}") if isinstance(term, Number) else term for term in atom.terms)
    return Atom(atom.predicate, tuple(terms))
