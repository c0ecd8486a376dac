"""What holds while one question is dealt with: the knowledge base, the method, the deadline and who hears warnings."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from owl2tgd.errors import InputError
from owl2tgd.knowledge.base import KnowledgeBase, Warn
from owl2tgd.schema.name_hidden import hidden_names
from owl2tgd.stores.store import Store
from rewrite.deadline import NEVER, Deadline
from rewrite.logic import Atom
from rewrite.methods import Method
from rewrite.plan import plan
from rewrite.program import Program
from rewrite.spelling import Prefixes


@dataclass(frozen=True, slots=True)
class Request:
    """Each warning is given once. An `internal` request is the program's own, and sees no facts about the schema."""

    base: KnowledgeBase
    report: Warn
    method: Method = field(default_factory=Method)
    deadline: Deadline = NEVER
    semantics: str = "certain"
    prefixes: Prefixes = field(default_factory=dict)
    """The query's own, for messages."""
    on_witness: Callable[[str], None] | None = None
    internal: bool = False
    doubts: bool = True
    """Whether it is worth the time to look for what to warn of."""
    from_values: list[list[Atom]] = field(default_factory=list)
    """Empty until the facts that the values of literals imply have been found in a user's store."""
    sees_values: bool = True
    """Whether those facts count."""
    warned: set[str] = field(default_factory=set)

    def warn(self, message: str) -> None:
        if message not in self.warned:
            self.warned.add(message)
            self.report(message)

    @property
    def store(self) -> Store:
        return self.base.store.serving(self.deadline, self.warn)

    def graphs(self) -> list[str]:
        """The names of those of the store and of the ontology."""
        return sorted({*self.store.graphs(), *filter(None, self.base.ontology.graphs)})

    @property
    def stated(self) -> bool:
        """Whether the triples count as they are written, and nothing is entailed."""
        return self.semantics == "stated"

    @property
    def method_name(self) -> str:
        if self.stated:
            return "stated"
        if self.base.recursion and self.method.name not in ("auto", "compact"):
            raise InputError(f"--profile horn takes the compact method, and not {self.method.name}")
        return "compact" if self.base.recursion else self.base.rewriter.choose(self.method).name

    @property
    def needs_solver(self) -> bool:
        """Whether the rewriting guesses a chase, as the paper's does. A solver runs that, and it is never planned."""
        return self.method_name == "gs"

    def planned(self, program: Program) -> Program:
        return program if self.needs_solver else plan(program)

    @property
    def hidden(self) -> frozenset[str]:
        return frozenset() if self.stated else hidden_names(self.base.ontology)

    @property
    def all_prefixes(self) -> Prefixes:
        return {**self.base.prefixes, **self.prefixes}

    def own(self) -> "Request":
        """The request for what the reasoner asks on its own account, by the best method."""
        return replace(self, method=Method(steps=self.method.steps), on_witness=None, internal=True)

    def quiet(self) -> "Request":
        """The request for parts of a query whose warnings have been given."""
        return replace(self, report=lambda _: None, warned=set(), doubts=False)
