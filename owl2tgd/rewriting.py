"""A query once it is rewritten, and the languages in which it can be written down."""

import os
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from owl2tgd.advice.doubts import warn_of_doubts
from owl2tgd.advice.values import doubtful_values
from owl2tgd.compile import TOO_LONG, Setting, compile_query
from owl2tgd.errors import InputError, LimitError
from owl2tgd.knowledge.dataset import read_dataset
from owl2tgd.knowledge.programs import export_program
from owl2tgd.knowledge.question import Question
from owl2tgd.knowledge.request import Request
from rewrite.algebra import nodes as n
from rewrite.algebra.describe import TRIPLE_COLUMNS, all_triples
from rewrite.algebra.traverse import matches, walk
from rewrite.logic import Atom, Kind, Predicate, Query, Variable
from rewrite.plan import plan
from rewrite.program import Program, Rule, Size, measure
from sparql.diagnose import refuse_unsupported
from sparql.scope import window
from sparql.translate import translate
from sparql.tree import ParsedQuery
from sparql.write.shortfalls import path_shortfalls

Mapping = str | os.PathLike[str] | None


class Rewriting:
    """What `Reasoner.rewrite` gives. Each text runs on the data alone, and holds the facts of the ontology's file.

    SQL and SPARQL keep the whole query. The other languages have a program for each basic graph pattern, and a warning
    says so if the query has more than that.
    """

    def __init__(self, question: Question, request: Request, semantics: str) -> None:
        self._question, self._semantics = question, semantics
        self._query = translate(question, semantics) if isinstance(question, ParsedQuery) else None
        self._request = replace(request, prefixes=question.prefixes) if isinstance(question, ParsedQuery) else request
        self._prefixes = self._request.all_prefixes
        patterns = matches(self._query.root) if self._query else []
        unions: list[tuple[Query, ...]] = [
            (pattern.query,) for pattern in patterns if pattern.query.atoms or not pattern.walks
        ]
        unions = unions if isinstance(question, ParsedQuery) else [question]
        self._programs = {union: _export(self._request, union) for union in unions}
        self._seconds = time.monotonic() - request.deadline.started

    @property
    def size(self) -> Size:
        """The rules and atoms of all programs, their greatest arity, and their longest chain of definitions."""
        sizes = [measure(program) for program in self._programs.values()] or [Size(0, 0, 0, 0)]
        rules, atoms, arities, depths = zip(*((s.rules, s.atoms, s.arity, s.depth) for s in sizes), strict=True)
        return Size(sum(rules), sum(atoms), max(arities), max(depths))

    def to_datalog(self) -> str:
        """Nonrecursive Datalog, which clingo reads. A comment at the top names the predicates."""
        text = self._datalog
        self._admit_gaps("Datalog")
        return text

    def to_sql(
        self,
        dialect: str = "duckdb",
        *,
        views: bool = False,
        layout: str = "store",
        mapping: Mapping = None,
        per_pattern: bool = False,
    ) -> str:
        """One statement that answers the whole query, or with `per_pattern` one for each basic graph pattern.

        With `views`, each definition is a view. `mapping` is a file that names existing tables.
        """
        from rewrite.output.sql.values.write_expression import Unprintable

        question, request, form = self._question, self._resumed(), (dialect, views, layout, mapping)
        if per_pattern or not (self._query and isinstance(question, ParsedQuery)):
            texts = [write_sql(each, request.method_name, *form) for each in self._parts]
            self._admit_gaps("SQL")
            return "\n".join(texts)
        refuse_unsupported(question)
        root, columns = self._query.root, {variable.name: variable for variable in self._query.columns}
        if question.form in ("construct", "describe"):
            root = all_triples(root) if question.form == "describe" else root
            columns = dict(zip(("subject", "predicate", "object"), TRIPLE_COLUMNS, strict=True))
        theory, is_planned = request.base.ontology.theory, request.method_name != "gs"
        setting = Setting(
            lambda match: self._program(request, match.query), theory.two_sorted, request.deadline, is_planned
        )
        try:
            compiled = compile_query(root, read_dataset(question), setting)
            text = _to_sql((compiled, columns), *form)
        except Unprintable as error:
            raise question.source.error(error.start or question.tree.start, error.cause, error.hint) from None
        except RecursionError:
            raise LimitError(TOO_LONG) from None
        for start, message in doubtful_values(compiled):
            request.warn(str(question.source.error(start, message)))
        for message in path_shortfalls(matches(root), lambda query: self._program(request.quiet(), query)):
            request.warn(message)
        return text

    def to_sparql(self) -> str:
        """A standard query that gives the certain answers on a store with no reasoner."""
        from sparql.write.program import to_sparql
        from sparql.write.query import rewrite_query

        question, request = self._question, self._resumed()
        is_compact = request.method_name == "compact"
        if not isinstance(question, ParsedQuery):
            stacked = (lambda: export_program(request, question, stacked=True)) if is_compact else None
            return to_sparql(self._programs[question], self._prefixes, fallback=stacked)
        rewritten = rewrite_query(
            question,
            lambda query: self._program(request, query),
            fallback=(lambda query: export_program(request, [query], stacked=True)) if is_compact else None,
            semantics=self._semantics,
            prefixes=request.base.prefixes,
        )
        for message in rewritten.warnings:
            request.warn(message)
        return rewritten.text

    def to_fo(self) -> str:
        """A first-order formula in TPTP syntax."""
        from rewrite.output.fo import to_fo

        if len(self._parts) > 1:
            raise InputError("a formula stands for one basic graph pattern, and this query has several", hint=_WHOLE)
        self._admit_gaps("formula")
        return to_fo(self._parts[0], self._prefixes)

    def __str__(self) -> str:
        return self._datalog if self._is_one_pattern else self.to_sparql()

    def __repr__(self) -> str:
        return f"<Rewriting of {self.size.rules:,} rules>"

    def _repr_html_(self) -> str:
        from owl2tgd.results.notebook import code_html

        return code_html(str(self))

    @cached_property
    def _datalog(self) -> str:
        from rewrite.output.datalog import to_datalog

        return to_datalog(self._parts[0], self._prefixes, others=self._parts[1:])

    @cached_property
    def _parts(self) -> list[Program]:
        programs = list(self._programs.values())
        if not programs:
            raise InputError("this query has no triple pattern that a nonrecursive program could answer", hint=_WHOLE)
        return programs if len(programs) == 1 else [_numbered(each, n) for n, each in enumerate(programs, 1)]

    @property
    def _is_one_pattern(self) -> bool:
        """Whether there is only projection, DISTINCT and slicing around one conjunctive query."""
        if not (self._query and isinstance(self._question, ParsedQuery)):
            return True
        others = [node for node in walk(self._query.root) if not isinstance(node, n.Project | n.Distinct | n.Slice)]
        is_plain = len(others) == 1 and isinstance(others[0], n.Match) and not others[0].walks
        return is_plain and not self._question.tree.find("dataset")

    def _admit_gaps(self, language: str) -> None:
        if not (self._query and isinstance(self._question, ParsedQuery)):
            return
        patterns, warn = matches(self._query.root), self._request.warn
        if not self._is_one_pattern:
            has_paths = any(pattern.walks for pattern in patterns)
            left_out = "its property paths and operators" if has_paths else "the operators around them"
            warn(f"the {language} covers the query's triple patterns, not {left_out}; {_WHOLE}")
            return
        if patterns[0].columns != self._query.columns:
            given, selected = (" ".join(map(str, each.columns)) or "none" for each in (patterns[0], self._query))
            warn(f"the {language} has the columns {given}, where the query selects {selected}; {_WHOLE}")
        if window(self._question.tree) != (0, None):
            warn(f"the {language} gives all the answers, regardless of LIMIT and OFFSET")

    def _resumed(self) -> Request:
        """The time for which the caller has kept this object does not count against the limit."""
        return replace(
            self._request, deadline=replace(self._request.deadline, started=time.monotonic() - self._seconds)
        )

    def _program(self, request: Request, query: Query) -> Program:
        return self._programs.get((query,)) or _export(request, [query])


_WHOLE = "--to sql and --to sparql keep the whole query"


def write_sql(program: Program, method: str, dialect: str, views: bool, layout: str, mapping: Mapping) -> str:
    """The paper's program is written as it stands."""
    return _to_sql(program if method == "gs" else plan(program), dialect, views, layout, mapping)


def _to_sql(
    query: Program | tuple[n.Node, dict[str, Variable]], dialect: str, views: bool, layout: str, mapping: Mapping
) -> str:
    from owl2tgd.stores.mapping import read_mapping
    from rewrite.output.sql import to_sql

    return to_sql(
        query, dialect, layout=layout, mapping=None if mapping is None else read_mapping(mapping), views=views
    )


def _export(request: Request, union: Sequence[Query]) -> Program:
    warn_of_doubts(request, union, answering=False)
    return export_program(request, union)


def _numbered(program: Program, number: int) -> Program:
    """Its derived predicates get the number, to keep them apart from those of other patterns."""

    def renamed(predicate: Predicate) -> Predicate:
        return replace(predicate, name=f"{predicate.name}_p{number}") if predicate.kind is Kind.DERIVED else predicate

    def rule(old: Rule) -> Rule:
        head, *body = (Atom(renamed(atom.predicate), atom.terms) for atom in (old.head, *old.body))
        return Rule(head, tuple(body), old.comment)

    return replace(program, rules=tuple(map(rule, program.rules)), goal=renamed(program.goal))
