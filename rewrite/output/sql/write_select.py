"""The rules of one predicate to one SELECT: a union of joins, semi-joins and lists of values."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from rewrite.logic import INDIVIDUAL, Atom, Constant, Kind, Number, Predicate, Table, Term, Variable, variables
from rewrite.output.sql.layout import Layout, Scan
from rewrite.program import Rule


@dataclass(frozen=True, slots=True)
class Relation:
    """The quoted name and the columns under which a derived predicate is defined."""

    name: str
    columns: tuple[str, ...]
    distinct: bool
    """Its definition must give each row once."""


@dataclass(frozen=True, slots=True)
class _Select:
    columns: tuple[str, ...]
    tables: tuple[str, ...] = ()
    conditions: tuple[str, ...] = ()
    distinct: bool = field(default=False, compare=False)
    """No row comes twice even without DISTINCT."""

    def write(self, names: Sequence[str] = (), keyword: str = "SELECT") -> str:
        columns = self.columns or ("1",)
        if names:
            columns = tuple(c if c == name else f"{c} AS {name}" for c, name in zip(columns, names, strict=True))
        text = f"{keyword} {', '.join(columns)}"
        if self.tables:
            text += f"\nFROM {', '.join(self.tables)}"
        if self.conditions:
            text += "\nWHERE " + "\n  AND ".join(self.conditions)
        return text


def split_body(rule: Rule) -> tuple[list[Atom], list[Atom]]:
    """The atoms to join, and those that only test variables of one of them, and so become semi-joins."""
    atoms = [atom for atom in rule.body if atom.predicate.kind is not Kind.BUILTIN]
    bound = {atom: set(variables([atom])) for atom in atoms}
    joined: list[Atom] = []
    for atom in sorted(atoms, key=lambda atom: -len(bound[atom])):
        if not any(bound[atom] <= bound[other] for other in joined):
            joined.append(atom)
    return [atom for atom in atoms if atom in joined], [atom for atom in atoms if atom not in joined]


def indent(text: str) -> str:
    """Indent at line feeds alone: other line separators may be part of a string."""
    return "  " + text.replace("\n", "\n  ")


@dataclass(frozen=True, slots=True)
class SelectWriter:
    layout: Layout
    relations: Mapping[Predicate, Relation]

    def definition(self, predicate: Predicate, rules: Sequence[Rule]) -> str:
        names, distinct = self.relations[predicate].columns, self.relations[predicate].distinct
        if isinstance(predicate, Table):
            return self.layout.list_facts([tuple(map(Constant, row)) for row in predicate.rows], names)
        selects = list(dict.fromkeys(self._selects([rule for rule in rules if rule.body])))
        facts = list(dict.fromkeys(rule.head for rule in rules if not rule.body))
        if facts:
            selects.append(self._facts(facts, names))
        if not selects:
            nothing = self.layout.value(Number(0), selected=True)
            return _Select((nothing,) * predicate.arity, (), ("1 = 0",)).write(names)
        if len(selects) == 1:
            keyword = "SELECT DISTINCT" if distinct and predicate.arity and not selects[0].distinct else "SELECT"
            text = selects[0].write(names, keyword)
        else:
            disjoint = len(rules) == 1 and all(select.distinct for select in selects)
            text = self._union(selects, names, distinct and predicate.arity > 0 and not disjoint)
        return text if predicate.arity else f"{text}\nLIMIT 1"

    def _union(self, selects: Sequence[_Select], names: Sequence[str], distinct: bool) -> str:
        width = self.layout.dialect.max_unions
        members = [select.write(() if position % width else names) for position, select in enumerate(selects)]
        while len(members) > width:
            groups = ("\nUNION ALL\n".join(members[start : start + width]) for start in range(0, len(members), width))
            members = [f"SELECT * FROM (\n{indent(group)}) AS members" for group in groups]
        if distinct and len(members) > 2:
            # A chain of UNIONs would remove duplicates again at each link.
            return "SELECT DISTINCT * FROM (\n" + indent("\nUNION ALL\n".join(members)) + ") AS members"
        return ("\nUNION\n" if distinct else "\nUNION ALL\n").join(members)

    def _facts(self, facts: Sequence[Atom], names: Sequence[str]) -> _Select:
        if len(facts) == 1:
            return _Select(tuple(self._values(facts[0].terms, {}, selected=True)), distinct=True)
        rows = [[term for term in fact.terms if not isinstance(term, Variable)] for fact in facts]
        return _Select(tuple(names), (f"(\n{indent(self.layout.list_facts(rows, names))}) AS facts",), distinct=True)

    def _selects(self, rules: Sequence[Rule]) -> Iterable[_Select]:
        """Rules that differ only in the stored predicate that they read share their scans."""
        shapes: dict[Rule, list[Predicate]] = {}
        for rule in rules:
            atom, *rest = rule.body
            if atom.predicate.kind is Kind.STORED and all(other.predicate.kind is Kind.BUILTIN for other in rest):
                anonymous = Predicate("", atom.predicate.arity)(*atom.terms)
                shapes.setdefault(Rule(rule.head, (anonymous, *rest)), []).append(atom.predicate)
            else:
                yield self._join(rule)
        for shape, predicates in shapes.items():
            for scan in self.layout.scans(list(dict.fromkeys(predicates))):
                yield self._select(shape, [(shape.body[0], scan, "")], [])

    def _join(self, rule: Rule) -> _Select:
        joined, tested = split_body(rule)
        aliases = [f"t{n}" for n in range(1, len(joined) + 1)]
        scans = [(atom, self._scan(atom, f"{alias}."), alias) for atom, alias in zip(joined, aliases, strict=True)]
        return self._select(rule, scans, tested)

    def _scan(self, atom: Atom, alias: str) -> Scan:
        if atom.predicate.kind is Kind.STORED:
            [scan] = self.layout.scans([atom.predicate], alias)
            return scan
        relation = self.relations[atom.predicate]
        columns = tuple(alias + column for column in relation.columns[: len(atom.terms)])
        return Scan(relation.name, columns, distinct=relation.distinct or not columns)

    def _select(self, rule: Rule, scans: Sequence[tuple[Atom, Scan, str]], tested: Sequence[Atom]) -> _Select:
        places: dict[Variable, str] = {}
        conditions = [condition for atom, scan, _ in scans for condition in self._bind(atom, scan, places)]
        conditions += [self._semi_join(atom, places) for atom in tested]
        for atom in rule.body:
            if atom.predicate.kind is Kind.BUILTIN:
                values = self._values(atom.terms, places)
                test = self.layout.is_individual(values[0]) if atom.predicate == INDIVIDUAL else " <> ".join(values)
                conditions.append(test)
        tables = tuple(_named(scan.table, alias) for _, scan, alias in scans)
        distinct = all(scan.distinct for _, scan, _ in scans) and places.keys() <= set(rule.head.terms)
        distinct = distinct and not (len(scans) > 1 and self.layout.dialect.merges_joins)
        columns = tuple(self._values(rule.head.terms, places, selected=True))
        return _Select(columns, tables, tuple(dict.fromkeys(conditions)), distinct)

    def _bind(self, atom: Atom, scan: Scan, places: dict[Variable, str]) -> list[str]:
        """The conditions under which the scan's row matches the atom. Its new variables are added to `places`."""
        conditions = list(scan.conditions)
        for term, column in zip(atom.terms, scan.columns, strict=True):
            if not isinstance(term, Variable):
                if column != self.layout.value(term, selected=True):
                    conditions.append(self.layout.matches(column, term))
            elif term in places:
                conditions.append(f"{column} = {places[term]}")
            else:
                places[term] = column
        return conditions

    def _semi_join(self, atom: Atom, outer: Mapping[Variable, str]) -> str:
        scan = self._scan(atom, "")
        inner: dict[Variable, str] = {}
        conditions = self._bind(atom, scan, inner)
        select = _Select(tuple(inner.values()), (_named(scan.table, ""),), tuple(conditions))
        subquery = select.write().replace("\n  AND", " AND").replace("\n", " ")
        if not inner:
            return f"EXISTS ({subquery})"
        values = ", ".join(outer[variable] for variable in inner)
        return f"({values}) IN ({subquery})" if len(inner) > 1 else f"{values} IN ({subquery})"

    def _values(self, terms: Iterable[Term], places: Mapping[Variable, str], *, selected: bool = False) -> list[str]:
        return [places[t] if isinstance(t, Variable) else self.layout.value(t, selected=selected) for t in terms]


def _named(table: str, alias: str) -> str:
    """PostgreSQL before 16 wants a name for every subquery."""
    alias = alias or ("t" if table.startswith("(") else "")
    return f"{table} AS {alias}" if alias else table
