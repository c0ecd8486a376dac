"""Takes the text of a query, and gives the endpoint's whole result as spelled terms, or says that it was cut."""

import re
import time
from collections.abc import Callable, Mapping, Sequence
from itertools import count
from typing import Any
from urllib.parse import urljoin

from owl2tgd.stores.endpoint.client import Client
from rewrite.deadline import Deadline
from rewrite.logic import Row
from rewrite.spelling import iri, literal
from sparql.write.terms import ABSOLUTE_IRI
from sparql.write.text import BLANKS

OWN_BLANK = "_:endpoint"
OF_BLANKS = (
    "gave blank nodes, which cannot be recognised from one request to the next, so a query that joins or "
    "compares several patterns on them may have wrong answers; send it the output of rewrite --to sparql"
)

_FEWEST_PROBED = 1000
_SHORTEST_TIME_LIMIT = 0.95
"""Servers take theirs in whole seconds."""
_LANGUAGE = re.compile(r"([a-zA-Z]+(-[a-zA-Z0-9]+)*)?")
_IN_NO_IRI = re.compile(r'[\x00-\x20<>"{}|^`\\]')


class Results:
    """Keeps what has been learnt of the server."""

    def __init__(self, client: Client) -> None:
        self._client = client
        self._results_with_blanks = count(1)
        self._most_rows_sent = 0
        self.mended: set[str] = set()
        """The IRIs that the server spells in a way that no query can."""

    def ask(self, text: str, deadline: Deadline) -> bool:
        match self._client.query(text, deadline).content:
            case {"boolean": bool(answer)}:
                return answer
            case {"head": {"vars": ["__ASK_RETVAL"]}, "results": {"bindings": list(rows)}}:
                return bool(rows)  # Older releases of Virtuoso give one row for true, and none for false.
        raise self._client.error("sent JSON that is not the result of an ASK query", "check the URL")

    def select(
        self, text: str, columns: Sequence[str], limit: int | None, deadline: Deadline, warn: Callable[[str], None]
    ) -> list[Row]:
        started = time.monotonic()
        solutions, is_full = self._solutions(text if limit is None else f"{text}LIMIT {limit}", deadline)
        is_slow = time.monotonic() - started > _SHORTEST_TIME_LIMIT
        blanks: dict[str, str] = {}
        try:
            rows = [tuple([self._spell(solution[name], blanks, warn) for name in columns]) for solution in solutions]
        except (KeyError, TypeError, AttributeError):
            raise self._client.error("sent a row that does not fit the query", "see the server's log") from None
        if (found := len(rows)) != limit:
            may_be_capped = found and (is_full or self._reaches_cap(found, deadline))
            if may_be_capped and self._solutions(f"{text}LIMIT 1 OFFSET {found}", deadline)[0]:
                raise self._client.error(f"cut the result off after {found:,} rows", "raise the server's limit")
            if is_slow and self._count(text, deadline) != str(found):
                cause = f"sent {found:,} rows but does not count as many, so its time limit may have cut them off"
                raise self._client.error(cause, "raise that limit, or try again if the data has just changed")
        return sorted(set(rows))

    def _reaches_cap(self, rows: int, deadline: Deadline) -> bool:
        """Many servers cap results in silence. A query that reads no data shows whether this one can send more rows."""
        if rows >= self._most_rows_sent:
            wanted = max(rows + 1, _FEWEST_PROBED)
            digits = " ".join(f"VALUES ?d{place} {{ 0 1 2 3 4 5 6 7 8 9 }}" for place in range(len(str(wanted - 1))))
            self._most_rows_sent = len(self._solutions(f"SELECT ?d0 WHERE {{ {digits} }} LIMIT {wanted}", deadline)[0])
        return rows >= self._most_rows_sent

    def _count(self, text: str, deadline: Deadline) -> object:
        """GraphDB ends a result in silence when its time is up. Its count is then missing, or another."""
        start = re.search("^SELECT", text, re.MULTILINE)
        assert start
        counting = f"{text[: start.start()]}SELECT (COUNT(*) AS ?__rows) WHERE {{ {{ {text[start.start() :]} }} }}"
        match self._solutions(counting, deadline)[0]:
            case [{"__rows": {"value": number}}]:
                return number
        return None

    def _solutions(self, text: str, deadline: Deadline) -> tuple[list[Any], bool]:
        match self._client.query(text, deadline):
            case ({"results": {"bindings": list(solutions)}}, is_full):
                return solutions, is_full
        raise self._client.error("sent JSON that is not the result of a SELECT query", "check the URL")

    def _spell(self, term: Mapping[str, Any], blanks: dict[str, str], warn: Callable[[str], None]) -> str:
        value, datatype, language = term["value"], term.get("datatype"), term.get("xml:lang", "")
        match term["type"]:
            case "uri" if value.startswith(BLANKS):
                return f"_:{value.removeprefix(BLANKS)}"
            case "uri":
                return iri(self._absolute(value, warn)).text
            case "literal" | "typed-literal" if _LANGUAGE.fullmatch(language) and "its:dir" not in term:
                return literal(value, datatype and self._absolute(datatype, warn), language).text
            case "bnode":
                if value not in blanks:
                    blanks[value] = self._next_blank(blanks, warn)
                return blanks[value]
        raise self._client.error(f"sent {self._client.quote(str(term))}, which is not an RDF 1.1 term", "mend the data")

    def _absolute(self, name: str, warn: Callable[[str], None]) -> str:
        if ABSOLUTE_IRI.fullmatch(name):
            return name
        mended = _IN_NO_IRI.sub(lambda match: f"%{ord(match[0]):02X}", name)
        if not ABSOLUTE_IRI.fullmatch(mended):
            mended = urljoin(self._client.name, f"./{mended}")
        self.mended.add(iri(mended).text)
        warn("has relative or ill-formed IRIs; they are given absolute and percent-encoded, and no query can name them")
        return mended

    def _next_blank(self, blanks: Mapping[str, str], warn: Callable[[str], None]) -> str:
        """A label holds only within one result, so each result gets labels of its own."""
        if blanks:
            return f"{next(iter(blanks.values()))}_{len(blanks)}"
        number = next(self._results_with_blanks)
        if number > 1:
            warn(OF_BLANKS)
        return f"{OWN_BLANK}{number}"
