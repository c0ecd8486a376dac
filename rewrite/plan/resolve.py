"""Takes a rule and a definition of one of its body atoms, and gives the rule with that definition in its place."""

from collections.abc import Hashable, Iterable, Sequence

from rewrite.logic import Atom, Kind, Term, Variable, variables
from rewrite.program import Rule


def reads(body: Iterable[Atom]) -> list[Atom]:
    """The atoms that bind variables, as tests do not."""
    return [atom for atom in body if atom.predicate.kind is not Kind.BUILTIN]


def resolve(rule: Rule, position: int, definition: Rule) -> Rule | None:
    """`None` if the definition's head does not fit the atom at that position.

    >>> from rewrite.logic import Predicate
    >>> goal, p, q = Predicate("goal", 2), Predicate("p", 2), Predicate("q", 2)
    >>> x, y = Variable("x"), Variable("y")
    >>> print(resolve(Rule(goal(x, y), (p(x, y),)), 0, Rule(p(x, x), (q(x, y),))))
    goal(?x, ?x) :- q(?x, ?y_2).
    """
    if (unified := unify(definition.head.terms, rule.body[position].terms)) is None:
        return None
    inner, outer = unified
    if hidden := [variable for variable in variables(definition.body) if variable not in inner]:
        taken = set(variables(rule.body))
        for variable in hidden:
            renamed, number = variable, 1
            while renamed in taken:
                number += 1
                renamed = Variable(f"{variable.name}_{number}")
            taken.add(renamed)
            inner[variable] = renamed
    body = [atom.substitute(outer) for atom in rule.body] if outer else list(rule.body)
    body[position : position + 1] = [atom.substitute(inner) for atom in definition.body]
    head = rule.head.substitute(outer) if outer else rule.head
    return Rule(head, tuple(body), rule.comment or definition.comment, rule.has_nulls or definition.has_nulls)


def unify(head: Sequence[Term], terms: Sequence[Term]) -> tuple[dict[Variable, Term], dict[Variable, Term]] | None:
    """What a rule's variables stand for when its head is these terms, and what that makes the terms' variables equal.

    The two sides may use the same names.
    """
    inner: dict[Variable, Term] = {}
    outer: dict[Variable, Term] = {}

    def follow(term: Term) -> Term:
        while isinstance(term, Variable) and term in outer:
            term = outer[term]
        return term

    for own, term in zip(head, terms, strict=True):
        left = follow(inner.setdefault(own, term) if isinstance(own, Variable) else own)
        right = follow(term)
        if left == right:
            continue
        if isinstance(right, Variable):
            outer[right] = left
        elif isinstance(left, Variable):
            outer[left] = right
        else:
            return None
    return {own: follow(term) for own, term in inner.items()}, {term: follow(term) for term in outer}


def outline(rule: Rule) -> Hashable:
    """The same for rules of one predicate that differ only in the names of their variables."""
    number: dict[Term, int] = {}
    return tuple(
        (atom.predicate, *[number.setdefault(t, len(number)) if type(t) is Variable else t for t in atom.terms])
        for atom in (rule.head, *rule.body)
    )
