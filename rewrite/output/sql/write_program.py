"""A program to definitions: a SELECT for each derived predicate."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain

from rewrite.errors import LimitError
from rewrite.logic import Constant, Kind, Predicate, Table
from rewrite.names import Names, snake_case
from rewrite.output.sql.derived import Derived
from rewrite.output.sql.layout import Layout
from rewrite.output.sql.script import Definition
from rewrite.output.sql.split_rules import split_rules
from rewrite.output.sql.unfold_views import unfold_views
from rewrite.output.sql.write_select import Relation, SelectWriter, split_body
from rewrite.program import Program, Rule

_NAME_LENGTH = 50
"""PostgreSQL cuts names at 63 bytes, and a number may be added."""
_MAX_INLINED_USES = 4


def write_program(
    program: Program, layout: Layout, names: Names, columns: Sequence[str], has_facts: Callable[[Predicate], bool]
) -> tuple[list[Definition], list[Constant]]:
    """The goal's definition comes last, and has the `columns`. The constants are those that rules put into rows."""
    dialect = layout.dialect
    program = unfold_views(program, layout, has_facts)
    definitions = split_rules(program, dialect.max_joins).definitions()
    tables = _tables(rule for rules in definitions.values() for rule in rules)
    definitions = {**{table: [] for table in tables}, **definitions}
    widest = max(predicate.arity for predicate in definitions)
    if widest > dialect.max_columns:
        cause = f"this rewriting needs {widest} columns, and {dialect.name} allows {dialect.max_columns}"
        raise LimitError(f"{cause}; try another --method or --dialect")

    read = {predicate: _derived(rules) for predicate, rules in definitions.items()}
    uses = Counter(used for predicates in read.values() for used in predicates)
    shared = {p for p, rules in definitions.items() if uses[p] > (_MAX_INLINED_USES if _only_scans(rules) else 1)}
    distinct = shared | _joined(rule for rules in definitions.values() for rule in rules)
    shared.update(table for table in tables if uses[table] > 1)
    distinct.update([program.goal, *tables])
    relations = {
        p: Relation(dialect.identifier(names.claim(_short(p.name))), _columns(p.arity), p in distinct)
        for p in definitions
    }
    relations[program.goal] = replace(relations[program.goal], columns=tuple(columns))
    writer = SelectWriter(layout, relations)
    written = [
        Definition(
            relations[p].name, writer.definition(p, rules), tuple(relations[q].name for q in read[p]), p in shared
        )
        for p, rules in definitions.items()
    ]
    heads = (term for rules in definitions.values() for rule in rules for term in rule.head.terms)
    derived = next((each.constants for each in program.stored() if isinstance(each, Derived)), ())
    return written, [*{term: None for term in heads if isinstance(term, Constant)}, *_cells(tables), *derived]


def constants_of(rules: Sequence[Rule]) -> list[Constant]:
    terms = (term for rule in rules for atom in (rule.head, *rule.body) for term in atom.terms)
    return [*{term: None for term in terms if isinstance(term, Constant)}, *_cells(_tables(rules))]


def _tables(rules: Iterable[Rule]) -> list[Table]:
    return list({atom.predicate: None for rule in rules for atom in rule.body if isinstance(atom.predicate, Table)})


def _cells(tables: Iterable[Table]) -> Iterable[Constant]:
    return map(Constant, dict.fromkeys(chain.from_iterable(row for table in tables for row in table.rows)))


def _derived(rules: Iterable[Rule]) -> list[Predicate]:
    return [a.predicate for rule in rules for a in rule.body if a.predicate.kind in (Kind.DERIVED, Kind.LISTED)]


def _only_scans(rules: Sequence[Rule]) -> bool:
    """Such a definition is better repeated than shared: each copy can be narrowed by what it is joined with."""
    return not _derived(rules) and all(sum(a.predicate.kind is Kind.STORED for a in r.body) == 1 for r in rules)


def _joined(rules: Iterable[Rule]) -> set[Predicate]:
    """The predicates whose duplicates would multiply."""
    joins = (split_body(rule)[0] for rule in rules if len(rule.body) > 1)
    return {
        atom.predicate for atoms in joins if len(atoms) > 1 for atom in atoms if atom.predicate.kind is Kind.DERIVED
    }


def _short(name: str) -> str:
    return snake_case(name)[:_NAME_LENGTH]


def _columns(arity: int) -> tuple[str, ...]:
    return tuple(f"c{n}" for n in range(1, max(arity, 1) + 1))
