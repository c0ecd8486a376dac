"""Give each use of a view a flat definition of its own, with only the constants and columns of that use.

A view is a predicate with rules that read a single atom, as those of a hierarchy do. From

    goal(X) :- member_of(X, :cs), person(X).      person(X) :- student(X).      student(X) :- <takes>(X, Y).
    member_of(X, Y) :- <worksFor>(X, Y).          member_of(X, Y) :- <member>(Y, X).

comes the following, in which the constant has reached the scans.

    goal(X) :- member_of_cs(X), person(X).        person(X) :- <takes>(X, Y).
    member_of_cs(X) :- <worksFor>(X, :cs).        member_of_cs(X) :- <member>(:cs, X).
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from rewrite.logic import INDIVIDUAL, Atom, Constant, Kind, Predicate, Term, Variable, variables
from rewrite.names import Names, snake_case
from rewrite.output.sql.layout import Layout
from rewrite.plan.drop_empty import drop_empty
from rewrite.plan.resolve import resolve
from rewrite.program import Program, Rule

Definitions = dict[Predicate, list[Rule]]

_MAX_ARITY = 3
"""Up to a fixed arity an atom unfolds into polynomially many others."""


def unfold_views(program: Program, layout: Layout, has_facts: Callable[[Predicate], bool]) -> Program:
    """The same answers, from rules that read nothing empty, and join only stored atoms that are one scan each."""
    scans = {predicate: layout.scans([predicate]) if has_facts(predicate) else [] for predicate in program.stored()}
    definitions = drop_empty(program, lambda predicate: predicate.kind is Kind.LISTED or bool(scans.get(predicate)))
    plain = {predicate for predicate, found in scans.items() if len(found) == 1 and found[0].distinct}
    return _Unfolder(definitions, scans.keys() - plain).unfold(program)


class _Unfolder:
    def __init__(self, definitions: Definitions, unions: set[Predicate]) -> None:
        self._definitions = definitions
        self._unions = unions
        self._names = Names()
        self._uses: dict[tuple[Atom, tuple[Term, ...]], Predicate] = {}
        self._rules: list[Rule] = []
        self._views: Definitions = {}
        for predicate in definitions:
            self._names.claim(predicate.name)
        for predicate, rules in list(definitions.items()):
            if predicate.arity <= _MAX_ARITY and any(map(_is_inclusion, rules)):
                self._views[predicate] = self._inclusions(predicate, rules)

    def _inclusions(self, predicate: Predicate, rules: list[Rule]) -> list[Rule]:
        """The rules that read one atom, and one more for a new predicate that takes over the other rules."""
        inclusions = [rule for rule in rules if _is_inclusion(rule)]
        others = [rule for rule in rules if not _is_inclusion(rule)]
        if others:
            suffix = "joined" if any(rule.body for rule in others) else "facts"
            rest = self._names.predicate(f"{predicate.name}_{suffix}", predicate.arity)
            self._definitions[rest] = [Rule(rest(*rule.head.terms), rule.body) for rule in others]
            terms = [Variable(f"x{n}") for n in range(predicate.arity)]
            inclusions.append(Rule(predicate(*terms), (rest(*terms),)))
        return inclusions

    def unfold(self, program: Program) -> Program:
        goal = program.goal
        if goal in self._views:
            terms = [Variable(f"x{n}") for n in range(goal.arity)]
            self._rules += self._flatten(Rule(goal(*terms), (goal(*terms),)))
        for predicate, rules in self._definitions.items():
            if predicate not in self._views:
                for rule in rules:
                    self._rules += self._flatten(rule) if _is_inclusion(rule) else [self._join(rule)]
        return Program(tuple(self._rules), goal, program.columns)

    def _join(self, rule: Rule) -> Rule:
        if not rule.body:
            return rule
        body = list(dict.fromkeys(rule.body))
        occurrences = Counter(variable for atom in (rule.head, *body) for variable in variables([atom]))
        for position, atom in enumerate(body):
            if atom.predicate.kind is not Kind.BUILTIN:
                body[position] = self._use(atom, [v for v in variables([atom]) if occurrences[v] > 1])
        return Rule(rule.head, tuple(dict.fromkeys(body)))

    def _use(self, atom: Atom, needed: list[Variable]) -> Atom:
        """An atom on the needed variables alone, so that no other column can multiply the rows of a join."""
        is_view = atom.predicate in self._views or atom.predicate in self._unions
        if not is_view and len(needed) == len(variables([atom])):
            return atom
        renaming = _renaming([atom])
        key = atom.substitute(renaming), tuple(renaming[variable] for variable in needed)
        if key not in self._uses:
            self._uses[key] = predicate = Predicate(self._name(atom, needed), len(needed), Kind.DERIVED)
            self._rules += self._flatten(Rule(predicate(*key[1]), (key[0],)))
        return self._uses[key](*needed)

    def _name(self, atom: Atom, needed: list[Variable]) -> str:
        predicate = atom.predicate
        words = [predicate.name if predicate.kind is Kind.DERIVED else snake_case(predicate.name)]
        words += [snake_case(term.text.strip("<>"))[:20] for term in atom.terms if isinstance(term, Constant)][:1]
        if len(needed) < len(variables([atom])):
            words.append("some")
        elif predicate in self._views and len(needed) == predicate.arity:
            # The view's own name is free, as its rules are dropped. The goal's rules stay, but nothing reads it.
            return predicate.name
        return self._names.claim("_".join(words))

    def _flatten(self, start: Rule) -> Iterator[Rule]:
        """What a rule that reads one atom comes to, once no view is left in it."""
        queue = [_canonical(start.head, start.body)]
        seen = set(queue)
        for rule in queue:
            definition = self._views.get(rule.body[0].predicate)
            if definition is None:
                yield rule
            for inclusion in definition or ():
                resolved = resolve(rule, 0, inclusion)
                if resolved and (unfolded := _canonical(resolved.head, resolved.body)) not in seen:
                    seen.add(unfolded)
                    queue.append(unfolded)


def _is_inclusion(rule: Rule) -> bool:
    read = [atom for atom in rule.body if atom.predicate != INDIVIDUAL]
    return len(read) == 1 and read[0].predicate.kind is not Kind.BUILTIN


def _renaming(atoms: Iterable[Atom]) -> dict[Variable, Term]:
    """Onto variables with no name that a user or a rewriter could have chosen."""
    return {variable: Variable(f"\0{n}") for n, variable in enumerate(variables(atoms))}


def _canonical(head: Atom, body: Iterable[Atom]) -> Rule:
    """The same for rules that differ only in names and order. The atom that is read comes first."""
    read, *tests = sorted(body, key=lambda atom: atom.predicate == INDIVIDUAL)
    renaming = _renaming([read])
    tests = sorted({test.substitute(renaming) for test in tests}, key=str)
    return Rule(head.substitute(renaming), (read.substitute(renaming), *tests))
