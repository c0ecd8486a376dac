"""Why part of an axiom is left out, and which atoms that part could have derived from which."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum, StrEnum, auto

from owl2tgd.ontology.expressions import (
    And,
    Cardinality,
    Expression,
    HasSelf,
    HasValue,
    Not,
    OneOf,
    Only,
    Or,
    Role,
    Some,
)
from owl2tgd.ontology.vocabulary import binary, unary
from rewrite.logic import TOP, Predicate


class Reason(StrEnum):
    TRANSITIVITY = "transitivity"
    CHAIN = "property chain"
    FUNCTIONAL = "functional property, which needs --profile horn or dl-lite"
    INTERSECTION = "intersection on the left, which needs --profile horn or dl-lite"
    QUALIFIED = "qualified existential on the left"
    COMPLEMENT = "complement on the left"
    UNION = "union on the right"
    UNIVERSAL = "universal restriction"
    CARDINALITY = "cardinality restriction"
    ENUMERATION = "enumeration on the right"
    VALUE = "value restriction"
    SELF = "self restriction"
    EQUALITY = "equality of individuals"
    KEY = "key"
    RULE = "SWRL rule"
    DATA_RANGE = "data range with facets, a union, a complement or an enumeration"
    MIXED = "mixes individuals and data values"
    RESERVED = "redefines the vocabulary of RDF or OWL"
    TOO_LARGE = "intersection of unions with too many cases"
    MALFORMED = "malformed"
    UNCONVERTED = "could not be converted from its syntax"


class Effect(Enum):
    ATOMS = auto()
    """It derives atoms of its `gains`."""
    PAIRS = auto()
    """The same, but only between terms that have such an atom already."""
    MERGES = auto()
    """It makes two successors by one of its `gains` the same."""
    ANYTHING = auto()


@dataclass(frozen=True, slots=True)
class Loss:
    """A part that only rules data out has no gains."""

    reason: str
    gains: tuple[Predicate, ...] = ()
    needs: tuple[Predicate, ...] = ()
    effect: Effect = Effect.ATOMS


class UnusableError(Exception):
    """Nothing more of the axiom can be used."""

    def __init__(self, loss: Loss) -> None:
        self.loss = loss


def implication(reason: str, given: Iterable[Expression | Role], concluded: Iterable[Expression | Role]) -> Loss:
    """The loss of a rule from some expressions to others.

    >>> loss = implication("", ["<A>"], [Only(Role("<r>"), "<B>")])
    >>> [gain.name for gain in loss.gains], [need.name for need in loss.needs]
    (['B'], ['A', 'r'])
    """
    signed = [pair for part in given for pair in _signed(part, False)]
    signed += [pair for part in concluded for pair in _signed(part, True)]
    gains, needs = ({p: None for p, sign in signed if sign == wanted and p != TOP} for wanted in (True, False))
    return Loss(reason, tuple(gains), tuple(needs))


def _signed(part: Expression | Role, positive: bool) -> Iterator[tuple[Predicate, bool]]:
    match part:
        case str():
            yield unary(part), positive
        case Role(name) | HasValue(Role(name)) | HasSelf(Role(name)):
            yield binary(name), positive
        case And(operands) | Or(operands):
            for operand in operands:
                yield from _signed(operand, positive)
        case Not(operand):
            yield from _signed(operand, not positive)
        case Some(role, filler) | Only(role, filler):
            yield binary(role.name), positive == isinstance(part, Some)
            yield from _signed(filler, positive)
        case Cardinality(role, bound, _, filler):
            inner = list(_signed(Some(role, filler), positive))
            yield from inner if bound != "max" else ()
            yield from ((predicate, not sign) for predicate, sign in inner if bound != "min")
        case OneOf():
            pass
