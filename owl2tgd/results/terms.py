"""Takes spellings and gives rdflib terms; takes the terms of other libraries and Python values and gives spellings."""

import datetime
import logging
import math
import numbers
import sys
import warnings
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import partial
from operator import itemgetter
from typing import TYPE_CHECKING

from owl2tgd.errors import InputError
from owl2tgd.files.live import rdflib_lexical
from rewrite.spelling import XSD, iri, literal, split_literal

if TYPE_CHECKING:
    from rdflib.term import Identifier, Literal, URIRef


def to_rdflib(spellings: Iterable[str]) -> dict[str, "Identifier"]:
    """The rdflib term of each spelling. A literal keeps its lexical form."""
    from rdflib import BNode, Literal, URIRef

    made = partial(_literal, Literal)

    def silent(record: logging.LogRecord) -> bool:
        return False

    # rdflib logs a traceback for an ill-typed literal, which is a term like any other here.
    logger = logging.getLogger("rdflib.term")
    logger.addFilter(silent)
    try:
        with warnings.catch_warnings(action="ignore"):
            # The constructor would check each IRI again, at several times the cost of making it.
            new = str.__new__
            return {
                term: new(URIRef, term[1:-1]) if term[0] == "<" else made(term) if term[0] == '"' else BNode(term[2:])
                for term in spellings
            }
    finally:
        logger.removeFilter(silent)


def to_urirefs(spellings: Iterable[str]) -> Iterator["URIRef"]:
    """The same for IRIs alone, lazily."""
    from rdflib import URIRef

    return map(partial(str.__new__, URIRef), map(itemgetter(slice(1, -1)), spellings))


def _literal(kind: "type[Literal]", term: str) -> "Literal":
    lexical, datatype, language = split_literal(term)
    made = kind(lexical, language, datatype, normalize=False)
    if not datatype or str(made) == lexical:
        return made
    # Even when told not to normalise, rdflib collapses the white space of an xsd:token.
    kept = str.__new__(kind, lexical)
    for slot in kind.__slots__:
        setattr(kept, slot, getattr(made, slot))
    return kept


def spell(value: object) -> str:
    """The spelling of an rdflib or pyoxigraph term, an owlready2 entity or a Python value. A `str` is a literal.

    >>> print(spell("Ann"), spell(True))
    "Ann" "true"^^<http://www.w3.org/2001/XMLSchema#boolean>
    """
    import pyoxigraph

    try:
        match _as_oxigraph(value):
            case pyoxigraph.NamedNode(name):
                return iri(name).text
            case pyoxigraph.BlankNode(label):
                return f"_:{label}"
            case pyoxigraph.Literal() as term:
                return literal(term.value, term.datatype.value, term.language).text
    except ValueError as error:
        raise InputError(f"{value!r} is not a valid RDF term: {error}") from None
    raise InputError(
        f"{value!r} is not an RDF term",
        hint="give an rdflib or pyoxigraph term, an owlready2 entity, or a string, number, Boolean, date or time",
    )


def _as_oxigraph(value: object) -> object:
    """The value as a pyoxigraph term, whose constructors check it. What has no such form comes back as it is."""
    from pyoxigraph import BlankNode, Literal, NamedNode

    # No value can come from a library that is not loaded.
    if (rdflib := sys.modules.get("rdflib")) and isinstance(value, rdflib.term.Identifier):
        if isinstance(value, rdflib.Literal):
            datatype = NamedNode(str(value.datatype)) if value.datatype else None
            return Literal(rdflib_lexical(value), language=value.language, datatype=datatype)
        if isinstance(value, rdflib.BNode):
            return BlankNode(str(value))
        return NamedNode(str(value)) if isinstance(value, rdflib.URIRef) else value
    if owlready := sys.modules.get("owlready2"):
        if isinstance(value, (owlready.Thing, owlready.EntityClass)):  # There `|` makes a class expression.
            return NamedNode(value.iri)
        if isinstance(value, owlready.locstr):
            return Literal(str(value), language=value.lang or None)
    if (numpy := sys.modules.get("numpy")) and isinstance(value, numpy.bool_ | numpy.floating):
        value = value.item()
    typed = _typed(value)
    return Literal(typed[0], datatype=NamedNode(XSD + typed[1])) if typed else value


def _typed(value: object) -> tuple[str, str] | None:
    """The lexical form and XML Schema datatype of a Python value."""
    match value:
        case str():
            return value, "string"
        case bool():
            return str(value).lower(), "boolean"
        case numbers.Integral():
            return str(int(value)), "integer"
        case Decimal() if value.is_finite():
            return f"{value:f}", "decimal"
        case float():
            return "NaN" if math.isnan(value) else repr(float(value)).replace("inf", "INF"), "double"
        case datetime.date() if value != value:  # pandas' missing time
            return None
        case datetime.datetime():
            return value.isoformat(), "dateTime"
        case datetime.date():
            return value.isoformat(), "date"
        case datetime.time():
            return value.isoformat(), "time"
    return None
