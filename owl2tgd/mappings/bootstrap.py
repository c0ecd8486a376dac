"""A database's schema to an R2RML mapping and an ontology, with the names of the W3C's Direct Mapping.

The row of `orders` whose key is 7 is `<orders/id=7>`, of the class `<orders>`. Its column `amount` is the property
`<orders#amount>`, and its foreign key `customer` is `<orders#ref-customer>`.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from owl2tgd.databases.database import Database
from owl2tgd.errors import InputError
from owl2tgd.mappings.catalogs import open_catalog
from rewrite.mapping.catalog import DATATYPES, ForeignKey, SqlType, Table
from rewrite.mapping.model import Escape, Name
from rewrite.mapping.shapes import escape
from rewrite.names import Names
from rewrite.spelling import STANDARD_PREFIXES, XSD, Prefixes, abbreviate, literal

_BASE = re.compile(r'[A-Za-z][A-Za-z0-9+.-]*:[^\0- <>"{}|^`\\#]*')
_ROW = "owl2tgd row"
_IN_PROFILE = (SqlType.TEXT, SqlType.COLLATED, SqlType.INTEGER)


@dataclass(frozen=True, slots=True)
class Bootstrap:
    mapping: str
    ontology: str
    example: str
    """A query to start with."""


def bootstrap(database: Database, base: str) -> Bootstrap:
    if not _BASE.fullmatch(base):
        raise InputError(
            f"the base {base!r} is not an absolute IRI without #", hint="write it like http://example.org/db/"
        )
    with open_catalog(database) as catalog:
        names = {table: name for name in catalog.names() if (table := catalog.table([Name(name)]))}
        if not names:
            raise InputError("the database has no tables", hint="check --db, and for PostgreSQL its ?schema=")
        for table in names:
            catalog.inspect(table)
        writer = _Writer(names, base if base.endswith(("/", ":")) else f"{base}/", catalog.row_id)
    example = f"SELECT * {{ ?row a {writer.kind(next(iter(names)))} ; ?property ?value }} LIMIT 20"
    header = f"<{writer.base}> a owl:Ontology ."
    return Bootstrap(
        writer.file(map(writer.triples_map, names), {"rr": "http://www.w3.org/ns/r2rml#"}),
        writer.file([header, *("\n".join(writer.axioms(table)) for table in names)], STANDARD_PREFIXES),
        example,
    )


class _Writer:
    def __init__(self, names: dict[Table, str], base: str, row_id: str) -> None:
        self.base, self._names, self._row_id = base, names, row_id
        taken = Names([*STANDARD_PREFIXES, "rr", "sesame"])
        own = {taken.claim(_prefix(name)): f"{self._iri(table)}#" for table, name in names.items()}
        self._prefixes = {"": base, **own}

    def file(self, blocks: Iterable[str], more: Prefixes) -> str:
        prologue = "\n".join(f"@prefix {name}: <{iri}> ." for name, iri in {**more, **self._prefixes}.items())
        return "\n\n".join([prologue, *blocks]) + "\n"

    def kind(self, table: Table) -> str:
        return self._short(self._iri(table))

    def triples_map(self, table: Table) -> str:
        name = _delimited(self._names[table])
        if table.keys:
            pairs = ";".join(f"{_encoded(column)}={{{_in_template(column)}}}" for column in table.keys[0])
            source, subject = f"rr:tableName {literal(name)}", f"rr:template {literal(f'{self._iri(table)}/{pairs}')}"
        else:
            source = f"rr:sqlQuery {literal(f'SELECT {self._row_id} AS {_delimited(_ROW)}, * FROM {name}')}"
            label = f"{_encoded(self._names[table])} {{{_in_template(_ROW)}}}"
            subject = f"rr:template {literal(label)} ; rr:termType rr:BlankNode"
        values = [([c.name], "", f"rr:column {literal(_delimited(c.name))}") for c in table.columns]
        values += [(list(key.columns), "ref-", self._reference(key)) for key in self._keys(table)]
        lines = [f"{self._map(table)} rr:logicalTable [ {source} ]"]
        lines.append(f"rr:subjectMap [ {subject} ; rr:class {self.kind(table)} ]")
        for columns, start, value in values:
            verb = self._property(table, columns, start)
            lines.append(f"rr:predicateObjectMap [ rr:predicate {verb} ; rr:objectMap [ {value} ] ]")
        return " ;\n    ".join(lines) + " ."

    def axioms(self, table: Table) -> Iterator[str]:
        """A range is stated only where the database sees to it, so that no row can be inconsistent."""
        kind = self.kind(table)
        yield f"{kind} a owl:Class ; rdfs:label {literal(self._names[table])} ."
        for column in table.columns:
            is_sure = column.strict and column.type in _IN_PROFILE
            rest = f" ; rdfs:range xsd:{DATATYPES.get(column.type, 'string').removeprefix(XSD)}" * is_sure
            yield f"{self._property(table, [column.name])} a owl:DatatypeProperty ; rdfs:domain {kind}{rest} ."
        for key in self._keys(table):
            name = self._property(table, key.columns, "ref-")
            yield f"{name} a owl:ObjectProperty ; rdfs:domain {kind} ; rdfs:range {self.kind(key.target)} ."

    def _keys(self, table: Table) -> list[ForeignKey]:
        return [key for key in table.foreign_keys if key.target in self._names]

    def _reference(self, key: ForeignKey) -> str:
        pairs = zip(map(_delimited, key.columns), map(_delimited, key.referenced), strict=True)
        joins = ", ".join(f"[ rr:child {literal(ours)} ; rr:parent {literal(theirs)} ]" for ours, theirs in pairs)
        return f"rr:parentTriplesMap {self._map(key.target)} ;\n        rr:joinCondition {joins}"

    def _map(self, table: Table) -> str:
        return f"<#{_encoded(self._names[table])}>"

    def _property(self, table: Table, columns: Sequence[str], start: str = "") -> str:
        return self._short(f"{self._iri(table)}#{start}{';'.join(map(_encoded, columns))}")

    def _iri(self, table: Table) -> str:
        return self.base + _encoded(self._names[table])

    def _short(self, iri: str) -> str:
        return abbreviate(f"<{iri}>", self._prefixes)


def _prefix(name: str) -> str:
    word = re.sub(r"[^A-Za-z0-9_]+", "_", name)
    return word if word[:1].isalpha() else f"t{word}"


def _encoded(name: str) -> str:
    return escape(name, Escape.IRI_SAFE)


def _delimited(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _in_template(column: str) -> str:
    return re.sub(r"[{}\\]", r"\\\g<0>", _delimited(column))
