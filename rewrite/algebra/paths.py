"""Property paths, with inverses pushed down to the properties."""

from dataclasses import dataclass

from rewrite.logic import Constant, Variable


@dataclass(frozen=True, slots=True)
class Link:
    property: Constant
    backward: bool = False

    def __str__(self) -> str:
        return f"{'^' * self.backward}{self.property}"


@dataclass(frozen=True, slots=True)
class Negated:
    """An edge of any property but these."""

    properties: tuple[Constant, ...]
    backward: bool = False

    def __str__(self) -> str:
        return f"{'^' * self.backward}!({'|'.join(map(str, self.properties))})"


@dataclass(frozen=True, slots=True)
class Chain:
    parts: tuple["Path", ...]

    def __str__(self) -> str:
        return f"({'/'.join(map(str, self.parts))})"


@dataclass(frozen=True, slots=True)
class Choice:
    parts: tuple["Path", ...]

    def __str__(self) -> str:
        return f"({'|'.join(map(str, self.parts))})"


@dataclass(frozen=True, slots=True)
class Repeat:
    """The modifier is `?`, `*` or `+`."""

    part: "Path"
    modifier: str

    def __str__(self) -> str:
        return f"({self.part}){self.modifier}"


Path = Link | Negated | Chain | Choice | Repeat


@dataclass(frozen=True, slots=True)
class Walk:
    """A triple whose path no conjunctive query expresses."""

    subject: Variable | Constant
    path: Path
    object: Variable | Constant

    @property
    def ends(self) -> tuple[Variable, ...]:
        return tuple({end: None for end in (self.subject, self.object) if isinstance(end, Variable)})


def steps(path: Path) -> list[Link | Negated]:
    """The single edges that a path is made of."""
    match path:
        case Repeat(part):
            return steps(part)
        case Chain(parts) | Choice(parts):
            return [step for part in parts for step in steps(part)]
    return [path]


def may_be_empty(path: Path) -> bool:
    """Whether the path leads from each term to itself without any edge."""
    match path:
        case Repeat(part, modifier):
            return modifier != "+" or may_be_empty(part)
        case Chain(parts):
            return all(map(may_be_empty, parts))
        case Choice(parts):
            return any(map(may_be_empty, parts))
    return False


def has_joint(path: Path) -> bool:
    """Whether the path can take two edges in a row."""
    match path:
        case Repeat(part, modifier):
            return modifier != "?" or has_joint(part)
        case Choice(parts):
            return any(map(has_joint, parts))
    return isinstance(path, Chain)
