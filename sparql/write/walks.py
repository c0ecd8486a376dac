"""Takes a triple with a property path and gives a graph pattern that follows the entailed edges."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from rewrite.algebra.paths import Chain, Choice, Link, Negated, Path, Repeat, Walk, may_be_empty
from rewrite.errors import InputError
from rewrite.logic import (
    INDIVIDUAL,
    NEQ,
    TOP,
    TRIPLE,
    Constant,
    Kind,
    Predicate,
    Query,
    Variable,
    substitute,
    triple_atom,
)
from rewrite.names import Names
from rewrite.plan.resolve import reads
from rewrite.program import Program, Rule
from rewrite.spelling import Prefixes, abbreviate
from sparql.write.flatten import flatten
from sparql.write.pattern import Distinct, Group, Union, Values, distinct
from sparql.write.program import refuse_blank_answers
from sparql.write.text import NO_PROPERTY
from sparql.write.unfold import prepare, unfold

_FROM, _VERB, _TO = Variable("from"), Variable("property"), Variable("to")
_EDGE = Predicate("edge of a path", 3, Kind.DERIVED)
_NO_EDGE = Link(NO_PROPERTY)


@dataclass(frozen=True, slots=True)
class WalkWriter:
    rewrite: Callable[[Query], Program]
    names: Names
    prefixes: Prefixes
    warn: Callable[[str], None]

    def pattern(self, walk: Walk) -> Group:
        """As many solutions as SPARQL gives the path. Under `*` and `+` it stays a path, and elsewhere it need not."""
        start, end = walk.subject, walk.object
        ends = tuple({term: None for term in (start, end) if isinstance(term, Variable)})
        stays = self._stays(walk, ends)
        if not stays and self._is_unaffected(walk.path):
            return Group((walk,))
        match walk.path:
            case Choice(parts):
                return Group((Union(tuple(self.pattern(Walk(start, part, end)) for part in parts)),))
            case Chain(parts):
                stops = [start, *(self.names.variable("via") for _ in parts[1:]), end]
                legs = [self.pattern(Walk(*leg)) for leg in zip(stops, parts, stops[1:], strict=False)]
                return Group(tuple(p for leg in legs for p in leg.parts), tuple(t for leg in legs for t in leg.tests))
            case Repeat(part, "?"):
                stay = Group((Walk(start, Repeat(_NO_EDGE, "?"), end),))
                return Group((Distinct(ends, Group((Union((stay, *stays, self.pattern(Walk(start, part, end)))),))),))
            case Repeat():
                stored = Group((Walk(start, self._path(walk.path), end),))
                return Group((Distinct(ends, Group((Union((stored, *stays)),))),)) if stays else stored
            case Link() | Negated() as step:
                unfolding = prepare(self._edges(step))
                refuse_blank_answers(unfolding)
                # Engines give a negated set one solution for each triple.
                verb = [self.names.variable("property")] if isinstance(step, Negated) else []
                return distinct((*ends, *verb), unfold(unfolding, (start, end, *verb), self.names))

    def _stays(self, walk: Walk, ends: tuple[Variable, ...]) -> list[Group]:
        """The empty paths at the ontology's own individuals, which the store may lack."""
        if not (may_be_empty(walk.path) and isinstance(walk.subject, Variable) and isinstance(walk.object, Variable)):
            return []
        program = self.rewrite(Query((_FROM,), (TOP(_FROM),)))
        stated = (rule.head.terms[0] for rule in flatten(program)[program.goal] if not rule.body)
        rows = tuple((term,) * len(ends) for term in stated if str(term)[0] == "<")
        return [Group((Distinct(ends, Group((Values(ends, rows),))),))] if rows else []

    def _is_unaffected(self, path: Path) -> bool:
        try:
            return replace(self, warn=lambda _: None)._path(path) == path
        except InputError:
            return False

    def _edges(self, step: Link | Negated) -> Program:
        """The pairs that the step leads from and to. Those of a negated set come with their property."""
        ends = (_TO, _FROM) if step.backward else (_FROM, _TO)
        if isinstance(step, Link):
            return self.rewrite(Query(ends, (triple_atom(_FROM, step.property, _TO),)))
        triples = self.rewrite(Query((_FROM, _VERB, _TO), (TRIPLE(_FROM, _VERB, _TO),)))
        body = (triples.goal(_FROM, _VERB, _TO), *(NEQ(_VERB, excluded) for excluded in step.properties))
        return Program((*triples.rules, Rule(_EDGE(*ends, _VERB), body)), _EDGE)

    def _path(self, path: Path) -> Path:
        """The path with each step replaced by the stored edges that entail it."""
        match path:
            case Repeat(part, modifier):
                return Repeat(self._path(part), modifier)
            case Chain(parts) | Choice(parts):
                return type(path)(tuple(map(self._path, parts)))
        program = self._edges(path)
        stored = tuple({self._stored_step(rule, path): None for rule in flatten(program)[program.goal]})
        return Choice(stored) if len(stored) > 1 else stored[0] if stored else _NO_EDGE

    def _stored_step(self, rule: Rule, step: Link | Negated) -> Link | Negated:
        name = abbreviate(step.property.text, self.prefixes) if isinstance(step, Link) else "a negated property set"
        ends = {
            term: end for term, end in zip(rule.head.terms, (_FROM, _TO), strict=False) if isinstance(term, Variable)
        }
        match reads(rule.body):
            case [atom] if atom.predicate == TRIPLE and len(ends) == 2:
                subject, verb, value = substitute(atom.terms, ends)
                tests = [test for test in rule.body if test != atom]
                excluded = [test.terms[1] for test in tests if test.predicate == NEQ and test.terms[0] == atom.terms[1]]
                guards = [test for test in tests if test == INDIVIDUAL(atom.terms[2])]
                if {subject, value} == {_FROM, _TO} and len(excluded) + len(guards) == len(tests):
                    if guards:
                        self.warn(
                            f"the rewritten path over {name} follows inverse properties, and cannot test for literals "
                            "on the way: it is exact only if no object property has a literal as its value"
                        )
                    if isinstance(verb, Constant):
                        return Link(verb, subject == _TO)
                    if verb not in (_FROM, _TO):
                        return Negated(tuple(e for e in excluded if isinstance(e, Constant)), subject == _TO)
        if rule.body:
            cause = "the ontology entails edges that are not stored triples, such as loops or class memberships"
            hint = "name the stored properties in the path"
        else:
            cause = "the ontology itself states some of its edges"
            hint = "move such facts to the data (a hierarchy is transitive, so there drop the * or +)"
        raise InputError(
            f"no exact SPARQL rewriting exists for {name} under * or +: a path repeats stored triples, but {cause}",
            hint=f"{hint}; or use answer",
        )
