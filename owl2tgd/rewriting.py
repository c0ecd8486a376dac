"""A query once it is rewritten, and the languages in which it can be written down."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

from owl2tgd.advice.doubts import warn_of_doubts
from owl2tgd.advice.values import doubtful_values
from owl2tgd.compile import TOO_LONG, Setting, compile_query
from owl2tgd.errors import InputError, LimitError
from owl2tgd.knowledge.dataset import read_dataset
from owl2tgd.knowledge.interpret import interpret
from owl2tgd.knowledge.programs import ANYWHERE, Form, Reach, export_program
from owl2tgd.knowledge.question import Question
from owl2tgd.knowledge.request import Request
from owl2tgd.schema.expand_direct_types import expand_direct_types
from owl2tgd.schema.name_hidden import name_hidden
from owl2tgd.sql_form import Mapping, SqlForm, Writer
from rewrite.algebra import nodes as n
from rewrite.algebra.describe import TRIPLE_COLUMNS, all_triples
from rewrite.algebra.traverse import matches, walk
from rewrite.logic import TYPE, Query
from rewrite.plan.restrict_matches import restrict_matches
from rewrite.program import Program, Size, measure, numbered
from sparql.diagnose import refuse_unsupported
from sparql.scope import window
from sparql.tree import ParsedQuery
from sparql.write.shortfalls import path_shortfalls


class Rewriting:
    """What `Reasoner.rewrite` gives. Each text runs on the data alone, and holds the facts of the ontology's file.

    SQL and SPARQL keep the whole query. The other languages have a program for each basic graph pattern, and a warning
    says so if the query has more than that.
    """

    def __init__(self, question: Question, request: Request) -> None:
        self._question, self._query = question, None
        self._patterns: dict[tuple[Query, ...], n.Match] = {}
        if isinstance(question, ParsedQuery):
            request = replace(request, prefixes=question.prefixes)
            self._query = interpret(question, request, answering=False)
            for pattern in matches(restrict_matches(self._query.root)):
                if pattern.query.atoms or not pattern.walks:
                    # One program serves equal patterns, whatever surrounds them.
                    self._patterns[pattern.query,] = ANYWHERE if (pattern.query,) in self._patterns else pattern
        else:
            self._patterns[question] = ANYWHERE
        self._request, self._prefixes = request, request.all_prefixes
        self._programs = {
            union: _export(request, union, match, Form.RECURSIVE) for union, match in self._patterns.items()
        }
        self._seconds = time.monotonic() - request.deadline.started
        if any(request.base.ontology.graphs):
            request.warn("a printed rewriting does not know the names of the ontology's own graphs")

    @property
    def size(self) -> Size:
        """The rules and atoms of all programs, their greatest arity, and their longest chain of definitions."""
        sizes = [measure(program) for program in self._programs.values()] or [Size(0, 0, 0, 0)]
        rules, atoms, arities, depths = zip(*((s.rules, s.atoms, s.arity, s.depth) for s in sizes), strict=True)
        return Size(sum(rules), sum(atoms), max(arities), max(depths))

    def to_datalog(self) -> str:
        """Datalog, which clingo reads. Only the Horn profile makes it recursive. A comment names the predicates."""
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
        db: object = None,
    ) -> str:
        """One statement that answers the whole query, or with `per_pattern` one for each basic graph pattern.

        With `views`, each definition is a view. `mapping` is a file that names existing tables. With their `db`, the
        SQL is in its dialect, and makes use of its keys and types.
        """
        return self._write_sql(SqlForm(dialect, views, layout, mapping, db).writer(), per_pattern)

    def _write_sql(self, write: Writer, per_pattern: bool = False) -> str:
        from rewrite.output.sql.values.write_expression import Unprintable

        question, request = self._question, self._resumed()
        if per_pattern or not (self._query and isinstance(question, ParsedQuery)):
            texts = [write(request.planned(each)) for each in self._flat_parts(request)]
            self._admit_gaps("SQL")
            return "\n".join(texts)
        refuse_unsupported(question)
        root, columns = self._root, {variable.name: variable for variable in self._query.columns}
        if question.form in ("construct", "describe"):
            root = all_triples(root) if question.form == "describe" else root
            columns = dict(zip(("subject", "predicate", "object"), TRIPLE_COLUMNS, strict=True))
        theory, is_planned = request.base.ontology.theory, not request.needs_solver
        setting = Setting(
            partial(self._program, request), theory.two_sorted, request.deadline, request.hidden, is_planned
        )
        try:
            compiled = compile_query(root, read_dataset(question), setting)
            text = write((compiled, columns))
        except Unprintable as error:
            raise question.source.error(error.start or question.tree.start, error.cause, error.hint) from None
        except RecursionError:
            raise LimitError(TOO_LONG) from None
        for start, message in doubtful_values(compiled):
            request.warn(str(question.source.error(start, message)))
        for message in path_shortfalls(matches(root), lambda query: self._program(request.quiet(), n.Match(query))):
            request.warn(message)
        return text

    def to_sparql(self) -> str:
        """A standard query that gives the certain answers on a store with no reasoner."""
        from sparql.write.program import to_sparql

        question, request = self._question, self._resumed()
        if not (self._query and isinstance(question, ParsedQuery)):
            assert isinstance(question, tuple)
            stacked = partial(export_program, request, question, stacked=True)
            return to_sparql(
                self._flat_parts(request)[0], self._prefixes, fallback=stacked if self._is_compact else None
            )
        self._admit_hidden("SPARQL")
        for reach in list(Reach)[:-1]:
            with suppress(InputError):
                return self._splice(question, self._root, request, reach)
        return self._splice(question, self._root, request, max(Reach))

    def to_fo(self) -> str:
        """A first-order formula in TPTP syntax."""
        from rewrite.output.fo import to_fo

        if len(self._parts) > 1:
            raise InputError("a formula stands for one basic graph pattern, and this query has several", hint=_WHOLE)
        self._admit_gaps("formula")
        return to_fo(self._flat_parts(self._resumed())[0], self._prefixes)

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
        return _apart(list(self._programs.values()))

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
        self._admit_hidden(language)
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

    def _admit_hidden(self, language: str) -> None:
        """Only SQL is written from the whole algebra, where the passes for these names apply."""
        assert self._query
        root, hidden = self._query.root, self._request.hidden
        if hidden and expand_direct_types(root) is not root:
            hint = "use --to sql, or write ?x a ?c MINUS { ?x a [ sesame:directSubClassOf ?c ] }"
            raise InputError(f"sesame:directType cannot be written as {language}", hint=hint)
        if name_hidden(root, hidden - {TYPE.text}) is not root:
            names = "owl:Thing, owl:NamedIndividual, top properties and those of sesame:"
            self._request.warn(f"in the {language}, {names} match only where a pattern has them, and no variable does")

    def _splice(self, question: ParsedQuery, root: n.Node, request: Request, reach: Reach) -> str:
        from sparql.write.query import rewrite_query

        def program(query: Query, stacked: bool = False) -> Program:
            match = self._patterns.get((query,), ANYWHERE)
            if reach == Reach.ALL and not stacked:
                return self._program(request, replace(match, query=query))
            return export_program(request, [query], match, stacked=stacked, reach=reach)

        fallback = partial(program, stacked=True) if self._is_compact else None
        rewritten = rewrite_query(question, root, program, fallback=fallback, prefixes=request.base.prefixes)
        if reach in _LACKING:
            request.warn(f"the SPARQL leaves out {_LACKING[reach]}; `owl2tgd answer` and --to sql see them")
        for message in rewritten.warnings:
            request.warn(message)
        return rewritten.text

    @property
    def _is_compact(self) -> bool:
        return self._request.method_name == "compact" and not self._is_recursive

    @property
    def _is_recursive(self) -> bool:
        return self._request.base.recursion is not None and not self._request.stated

    @property
    def _root(self) -> n.Node:
        """For the languages that have paths."""
        assert self._query
        if not (self._is_recursive and (recursion := self._request.base.recursion)):
            return self._query.root
        from rewrite.horn.walk_transitive import walk_transitive

        return walk_transitive(self._query.root, recursion.horn)

    def _flat_parts(self, request: Request) -> list[Program]:
        """For the languages that have no recursion."""
        if not self._is_recursive:
            return self._parts
        return _apart(
            [export_program(request, union, match, form=Form.FLAT) for union, match in self._patterns.items()]
        )

    def _program(self, request: Request, match: n.Match) -> Program:
        known = None if self._is_recursive else self._patterns.get((match.query,))
        if known and known.among == match.among and match.graphs is None and not match.graph:
            return self._programs[match.query,]
        return _export(request, [match.query], match)


_LACKING = {
    Reach.NAMED: "the ontology's triples that have a blank node, which no query can name",
    Reach.WRITTEN: "the ontology's triples that have a blank node, or that only a variable or a negated set matches",
}
_WHOLE = "--to sql and --to sparql keep the whole query"


def _apart(programs: list[Program]) -> list[Program]:
    if not programs:
        raise InputError("this query has no triple pattern that a nonrecursive program could answer", hint=_WHOLE)
    return programs if len(programs) == 1 else [numbered(each, number) for number, each in enumerate(programs, 1)]


def _export(request: Request, union: Sequence[Query], match: n.Match, form: Form = Form.PATHS) -> Program:
    warn_of_doubts(request, union, answering=False)
    return export_program(request, union, match, form=form)
