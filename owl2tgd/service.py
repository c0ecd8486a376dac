"""Options and files in, a knowledge base ready for questions out: what `Reasoner`, the command and the server share."""

import inspect
import os
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

from owl2tgd.advice.doubts import equates_individuals
from owl2tgd.advice.horn import horn_advice, horn_gaps
from owl2tgd.consistency.check import Verdict
from owl2tgd.errors import InputError, LimitError, ReasonerWarning, StoreError
from owl2tgd.files.sources import Source
from owl2tgd.knowledge.base import KnowledgeBase, Warn
from owl2tgd.knowledge.dataset import Dataset
from owl2tgd.knowledge.materialize import entailed_triples
from owl2tgd.knowledge.progress import ticking
from owl2tgd.knowledge.question import QuerySource, Question, read_question
from owl2tgd.knowledge.request import Request
from owl2tgd.ontology import Ontology, read_ontology
from owl2tgd.ontology.translate.rules import EMPTY
from owl2tgd.results.answers import Answers
from owl2tgd.stores.store import Progress
from owl2tgd.violation import Violation
from rewrite.algebra.describe import TRIPLE_COLUMNS
from rewrite.deadline import Deadline
from rewrite.logic import TOP, TRIPLE, Atom, Constant, Origin, Predicate, Query, Row
from rewrite.methods import Method
from rewrite.spelling import Prefixes
from sparql.translate import SEMANTICS

if TYPE_CHECKING:
    from owl2tgd.explain import Explanation

_LONG_CHECK_SECONDS = 10


@dataclass(frozen=True, slots=True)
class Options:
    """Each is a keyword of `Reasoner` and a flag of the command."""

    db: object = None
    method: str = "auto"
    semantics: str = "certain"
    check: bool = True
    strict: bool = False
    profile: str = "ql"
    catalog: str | os.PathLike[str] | None = None
    fetch_imports: bool = False
    charset: str | None = None
    layout: str = "store"
    mapping: str | os.PathLike[str] | None = None
    timeout: float | None = None
    steps: int | None = None
    encoding: str | None = None

    @classmethod
    def among(cls, values: Mapping[str, Any]) -> "Options":
        """The options among those named values."""
        return cls(**{field.name: values[field.name] for field in fields(cls) if field.name in values})

    def __post_init__(self) -> None:
        Method(self.method, self.encoding, self.steps)
        if self.semantics not in SEMANTICS:
            raise InputError(f"unknown semantics {self.semantics!r}", hint=f"choose one of {', '.join(SEMANTICS)}")
        if self.timeout is not None and not (isinstance(self.timeout, int | float) and 0 < self.timeout < 1e9):
            raise InputError(f"the timeout must be a positive number of seconds, not {self.timeout!r}")


def warn_caller(message: str) -> None:
    """Python shows a warning once for each place, so the place must be the user's line and not one of ours."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("owl2tgd", "sparql", "rewrite"):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, ReasonerWarning, stacklevel=level)


def read_with(source: Source, options: Options, *, summary: bool = True) -> Ontology:
    """Read an ontology, and warn of what was not found and, in a `summary`, of what is not used."""
    ontology = read_ontology(
        source,
        profile=options.profile,
        strict=options.strict,
        catalog=options.catalog,
        fetch_imports=options.fetch_imports,
        encoding=options.charset,
    )
    for message in ontology.warnings:
        warn_caller(message)
    if summary and (omitted := ontology.report.summary()):
        warn_caller(omitted + horn_advice(ontology, ontology.report.omitted))
    return ontology


def _trace(request: Request, axiom: str, individual: Constant) -> Sequence[Atom] | None:
    from owl2tgd.explain.violations import facts_against

    return facts_against(request, axiom, individual)


class Service:
    """May be asked from several threads at once."""

    def __init__(self, ontology: Source, options: Options) -> None:
        self.options = options
        self.base = KnowledgeBase(read_with(ontology, options))
        self._verdict, self._checking = Verdict(_trace), threading.Lock()

    def attach(self, data: Source, progress: Progress | None = None) -> None:
        """Load the data and open the store, once and before any request."""
        options = self.options
        self.base.attach(
            data,
            options.db,
            layout=options.layout,
            mapping=options.mapping,
            charset=options.charset,
            progress=progress,
            warn=warn_caller,
        )

    def request(
        self, warn: Warn = warn_caller, on_witness: Callable[[str], None] | None = None, **changes: Any
    ) -> Request:
        """Its time starts now. The `changes` that are not `None` replace options."""
        options = self.changed(**changes)
        method = Method(options.method, options.encoding, options.steps)
        return Request(self.base, warn, method, Deadline(options.timeout), options.semantics, on_witness=on_witness)

    def changed(self, **changes: Any) -> Options:
        given = {name: value for name, value in changes.items() if value is not None}
        return replace(self.options, **given) if given else self.options

    def read(self, query: QuerySource, prefixes: Prefixes | None = None, base: str | None = None) -> Question:
        charset = self.options.charset
        return read_question(query, self.base, warn_caller, charset=charset, declared=prefixes, base_iri=base)

    def violations(self, request: Request) -> list[Violation]:
        with self._checking, ticking(self.base.progress, "checking consistency"):
            return self._verdict.violations(replace(request, semantics="certain"))

    def require_consistent(self, request: Request) -> None:
        """Unless the check is switched off, or nothing is to be entailed."""
        if not self.options.check or request.stated:
            return
        with self._checking, ticking(self.base.progress, "checking consistency, which --no-check skips"):
            started = time.monotonic()
            try:
                self._verdict.require_consistent(request)
            except (LimitError, StoreError) as error:
                raise type(error)(f"the consistency check did not finish, and --no-check skips it: {error}") from error
        if (seconds := time.monotonic() - started) > _LONG_CHECK_SECONDS:
            request.warn(f"the consistency check took {seconds:.0f} s; on data that has passed it, use --no-check")

    def answer(
        self,
        question: Question,
        request: Request,
        *,
        bindings: Mapping[str, Constant] | None = None,
        dataset: Dataset | None = None,
    ) -> Answers:
        from owl2tgd.evaluate import answer

        self.require_consistent(request)
        return answer(question, request, bindings=bindings, dataset=dataset)

    def unsatisfiable(self, request: Request) -> dict[Predicate, Origin]:
        """Each class or property that cannot have a member, with an axiom that a member would violate."""
        from owl2tgd.consistency.unsatisfiable import unsatisfiable

        ontology = self.base.ontology
        found, complete = unsatisfiable(ontology.theory, request.deadline)
        if ontology.is_horn:
            clashes = ((each, kinship.clash) for each, kinship in self.base.schema.classified(request.deadline).items())
            found = {**{each: clash for each, clash in clashes if clash and each != TOP}, **found}
        elif not complete:
            request.warn("the search for unsatisfiable classes used only the linear rules and simple constraints")
        hidden = {*ontology.auxiliary, *EMPTY}
        return {predicate: origin for predicate, origin in found.items() if predicate not in hidden}

    def explain(
        self, request: Request, query: str | Question, answer: Mapping[str, str] | None = None, **options: int
    ) -> "list[Explanation]":
        from owl2tgd.explain import explain

        return explain(request, self.require_consistent, query, answer, **options)

    def explain_check(self, request: Request) -> "list[Explanation]":
        from owl2tgd.explain import prove_findings

        return prove_findings(self.violations(request), self.unsatisfiable(request), request)

    def materialize(self, request: Request) -> Iterator[Row]:
        request = replace(request, semantics="certain")
        self.require_consistent(request)
        if summary := self.base.ontology.report.omitted:
            advice = horn_advice(self.base.ontology, summary)
            request.warn(f"triples may be missing, as {len(summary):,} of the axioms are not used in full{advice}")
        if equates_individuals(self.base):
            request.warn("triples may be missing, as the data has owl:sameAs links, which only --profile horn uses")
        for cause in horn_gaps(request, [Query(TRIPLE_COLUMNS, (TRIPLE(*TRIPLE_COLUMNS),))], answering=True):
            request.warn(f"triples may be missing, as {cause}")
        if self.base.ontology.universal:
            request.warn("a property that includes owl:topObjectProperty is not listed for every pair of individuals")
        if any(predicate.arity not in (1, 2) for predicate in self.base.ontology.properties):
            request.warn("atoms with other than one or two arguments are left out, as they are no triples")
        return entailed_triples(request.own())
