"""Takes trees of atoms, and gives classes that stand for them, with the rules that derive those classes.

Where `part_of` is transitive, `part_of(X, Y), car(Y)` becomes `part_of_some_car(X)`, by

    after(X) :- car(X).    part_of_some_car(X) :- step(X, Y), after(Y).    after(X) :- part_of_some_car(X).

So a class follows a path one edge at a time: through nulls too, and without the pairs that the path implies.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from copy import copy
from hashlib import blake2s

from rewrite.horn.budget import MOST_CLASSES, refusal
from rewrite.horn.roles import Chain, Role, Roles, role_of
from rewrite.logic import TOP, Atom, Constant, Kind, Origin, Predicate, Term, Tgd, Variable, variables
from rewrite.names import snake_case

X, Y, Z = Variable("x"), Variable("y"), Variable("z")

_LONGEST_NAME = 60


class Path(Predicate):
    """The pairs that transitivity adds to a role."""

    __slots__ = ()


class Step(Predicate):
    """A role, of which the pairs that come from a `Path` may be left out."""

    __slots__ = ()


def made_up(wanted: str, arity: int, *meaning: object, kind: type[Predicate] = Predicate) -> Predicate:
    """A predicate whose name depends only on its meaning, so that facts derived for one query serve the next.

    >>> snake_case(made_up("part_of_some_car", 1, "anything").name)
    'part_of_some_car'
    """
    digest = blake2s(ascii(meaning).encode(), digest_size=8).hexdigest()
    return kind(f"{digest}#{wanted[:_LONGEST_NAME]}", arity, Kind.FRESH)


def word(role: Role | Predicate) -> str:
    if isinstance(role, Predicate):
        return role.name.rpartition("#")[2] if role.kind is Kind.FRESH else snake_case(role.name)
    return "inverse_" * role.inverse + word(role.predicate)


class Definitions:
    """`on_nulls` has the predicates that an edge of a null may have. Other chains are left to the named individuals."""

    def __init__(self, roles: Roles, on_nulls: Collection[Predicate]) -> None:
        self.roles, self._on_nulls = roles, on_nulls
        self.rules: list[Tgd] = []
        self.nominals: dict[Predicate, Constant] = {}
        """The classes that have one constant."""
        self.irregular: dict[Predicate, Role] = {}
        """The classes at which a role is defined by way of itself, so that no finite set of classes can follow it."""
        self._made: dict[object, Predicate] = {}
        self._followed: dict[Role, list[Chain]] = {}
        self._blame: Counter[Origin] = Counter()

    def branch(self) -> "Definitions":
        """A copy to add to, whose `rules` start empty."""
        other = copy(self)
        other.rules, other.irregular = [], dict(self.irregular)
        other.nominals = dict(self.nominals)
        other._made, other._blame = dict(self._made), Counter()
        return other

    def derive(self, head: Atom, body: Iterable[Atom], origin: Origin) -> None:
        atoms = tuple(dict.fromkeys(body))
        atoms = tuple(atom for atom in atoms if atom.predicate != TOP) or atoms
        if head not in atoms:
            self.rules.append(Tgd(atoms, (head,), origin))

    def roll(self, atoms: Sequence[Atom], kept: Collection[Term], origin: Origin) -> list[Atom]:
        """The atoms with each constant, and each tree that hangs from the kept variables, replaced by a class."""
        rest = [self._without_constant(atom, origin) for atom in atoms]
        while leaf := next((v for v in variables(rest) if v not in kept and len(neighbours(v, rest)) == 1), None):
            [stem], own = neighbours(leaf, rest), [atom for atom in rest if leaf in atom.terms]
            filler = self.all_of([atom for atom in own if stem not in atom.terms], origin)
            links = [role_of(atom, stem) for atom in own if stem in atom.terms]
            rest = [*(atom for atom in rest if atom not in own), self.some_by_all(links, filler, origin)(stem)]
        return rest

    def all_of(self, atoms: Iterable[Atom], origin: Origin) -> Predicate:
        """The class of what the atoms, which have one variable, hold of."""
        parts = sorted({a.predicate for a in atoms} - {TOP}, key=lambda predicate: (predicate.name, predicate.arity))
        if not parts or (len(parts) == 1 and parts[0].arity == 1):
            return (parts or [TOP])[0]
        if (key := tuple(parts)) not in self._made:
            self._made[key] = made_up("_and_".join(map(word, parts)), 1, key)
            self.derive(self._made[key](X), (part(*[X] * part.arity) for part in parts), origin)
        return self._made[key]

    def just(self, constant: Constant, origin: Origin) -> Predicate:
        if constant not in self._made:
            name = "value" if constant.is_literal else snake_case(constant.text[1:-1])
            self._made[constant] = made_up(f"is_{name}", 1, constant.text)
            self.nominals[self._made[constant]] = constant
            self.derive(self._made[constant](constant), (), origin)
        return self._made[constant]

    def step(self, role: Role, origin: Origin) -> Role:
        if not any(map(self.roles.is_transitivity, self.roles.chains_below(role))):
            return role
        if (key := (Step, role.predicate)) not in self._made:
            self._made[key] = made_up(f"{word(role.predicate)}_step", 2, "step", role.predicate.name, kind=Step)
            self.derive(self._made[key](X, Y), [role.predicate(X, Y)], origin)
        return Role(self._made[key], role.inverse)

    def some_by_all(self, links: Sequence[Role], filler: Predicate, origin: Origin) -> Predicate:
        """The class of whatever has one neighbour in the filler by all of the links."""
        if len(links) == 1:
            return self.some(links[0], filler, origin)
        if (key := (*links, filler)) not in self._made:
            self._made[key] = made_up(f"{'_and_'.join(map(word, links))}_some_{word(filler)}", 1, key)
            self.derive(self._made[key](X), [*(link(X, Y) for link in links), filler(Y)], origin)
        return self._made[key]

    def followed(self, role: Role) -> list[Chain]:
        """The chains at or below the role that its classes follow edge by edge."""
        if role not in self._followed:
            chains = self.roles.chains_below(role)
            self._followed[role] = [c for c in chains if self.roles.is_transitivity(c) or self._may_meet_nulls(c)]
        return self._followed[role]

    def some(self, role: Role, filler: Predicate, origin: Origin, within: tuple[Role, ...] = ()) -> Predicate:
        """The class of whatever has a neighbour in the filler by the role. `within` has the roles being spelled out."""
        if (key := (role, filler)) in self._made:
            return self._made[key]
        roles, chains = self.roles, self.followed(role)
        is_cut = bool(chains) and any(roles.are_equivalent(role, other) for other in within)
        found = made_up(f"{word(role)}_some_{word(filler)}", 1, role.predicate.name, role.inverse, filler.name, is_cut)
        if is_cut:
            self.irregular[found] = role
            self.derive(found(X), [role(X, Y), filler(Y)], origin)
            return found
        self._made[key] = found
        own = [chain for chain in chains if role in roles.below(chain.role)]
        end = filler
        if filler != TOP and any(roles.are_equivalent(chain.links[0], role) for chain in own):
            end = made_up(f"after_{word(found)}", 1, found.name)
            self.derive(end(X), [filler(X)], origin)
        self.derive(found(X), [self.step(role, origin)(X, Y), end(Y)], origin)
        within = (*within, role)
        for chain in own:
            self._follow(chain, found, end, within)
        for sub, cause in self._widest([chain for chain in chains if chain not in own], own, filler):
            self.derive(found(X), [self.some(sub, end, cause, within)(X)], cause)
        return found

    def _follow(self, chain: Chain, found: Predicate, end: Predicate, within: tuple[Role, ...]) -> None:
        """A chain that starts with its own role extends the `end`, and one that ends with it what is `found`."""
        roles, links, origin = self.roles, chain.links, chain.origin
        self._blame[origin] += 1
        if len(self._made) > MOST_CLASSES:
            raise refusal(f"{MOST_CLASSES:,} classes to follow its property chains", self._blame)
        head, last = found, end
        if roles.is_transitivity(chain):
            head, links, last = end, (), found
        elif roles.are_equivalent(links[0], chain.role):
            head, links = end, links[1:]
        elif roles.are_equivalent(links[-1], chain.role):
            links, last = links[:-1], found
        if head != TOP:
            for link in reversed(links):
                last = self.some(link, last, origin, within)
            self.derive(head(X), [last(X)], origin)

    def _widest(self, chains: Sequence[Chain], own: Sequence[Chain], filler: Predicate) -> list[tuple[Role, Origin]]:
        """The roles of the chains, without those that lie below another or that add nothing."""
        roles = self.roles
        if filler == TOP or any(map(roles.is_transitivity, own)):
            chains = [chain for chain in chains if not roles.is_transitivity(chain)]
        widest: dict[Role, Origin] = {}
        for chain in sorted(chains, key=lambda chain: -len(roles.below(chain.role))):
            if not any(chain.role in roles.below(other) for other in widest):
                widest[chain.role] = chain.origin
        return list(widest.items())

    def _may_meet_nulls(self, chain: Chain) -> bool:
        return any(each.predicate in self._on_nulls for link in chain.links for each in self.roles.letters(link))

    def _without_constant(self, atom: Atom, origin: Origin) -> Atom:
        first, last = atom.terms[0], atom.terms[-1]
        if len(atom.terms) == 2 and isinstance(last, Constant):
            return self.some(Role(atom.predicate), self.just(last, origin), origin)(first)
        if len(atom.terms) == 2 and isinstance(first, Constant):
            return self.some(~Role(atom.predicate), self.just(first, origin), origin)(last)
        return atom


def neighbours(term: Term, atoms: Iterable[Atom]) -> list[Term]:
    return list({other: None for atom in atoms if term in atom.terms for other in atom.terms if other != term})
