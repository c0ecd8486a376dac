"""Takes rows of spellings and gives an Arrow table or a pandas frame, with a native type for each uniform column."""

import importlib
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Any, cast

from owl2tgd.errors import InputError
from owl2tgd.results.formats import plain_text
from rewrite.spelling import XSD, split_literal

if TYPE_CHECKING:
    import pandas
    import pyarrow

Rows = Sequence[Sequence[str | None]]

_INTEGERS = (
    *("integer", "nonNegativeInteger", "positiveInteger", "nonPositiveInteger", "negativeInteger"),
    *("long", "int", "short", "byte", "unsignedLong", "unsignedInt", "unsignedShort", "unsignedByte"),
)
_DECIMAL = r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)"
_DAY = r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
_TIME = r"[0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]{1,6}0*)?(Z|[+-][0-9]{2}:[0-9]{2})?"
_READERS: Mapping[str | None, tuple[str, Callable[[str], object]]] = {
    **{XSD + name: (r"[+-]?[0-9]+", int) for name in _INTEGERS},
    **{XSD + name: (f"{_DECIMAL}([eE][+-]?[0-9]+)?|[+-]?INF|NaN", float) for name in ("double", "float")},
    **{XSD + name: (f"{_DAY}T{_TIME}", datetime.fromisoformat) for name in ("dateTime", "dateTimeStamp")},
    XSD + "decimal": (_DECIMAL, Decimal),
    XSD + "boolean": ("true|false|1|0", lambda text: text in ("true", "1")),
    XSD + "date": (_DAY, date.fromisoformat),
}
"""For each datatype, the lexical forms that Python reads without loss, and how."""


def arrow_table(columns: Sequence[str], rows: Rows, *, terms: bool) -> "pyarrow.Table":
    arrow = _require("pyarrow")
    if not columns:
        return arrow.table({"": arrow.nulls(len(rows))}).select([])
    cells = [[row[position] for row in rows] for position in range(len(columns))]
    arrays = [arrow.array(column, arrow.string()) if terms else _array(column) for column in cells]
    return arrow.table(arrays, names=list(columns))


def pandas_frame(columns: Sequence[str], rows: Rows, *, terms: bool) -> "pandas.DataFrame":
    frames, arrow = _require("pandas"), _require("pyarrow")
    if not columns:
        return cast("pandas.DataFrame", frames.DataFrame(index=range(len(rows))))
    # By default one unbound cell would turn a column of integers into floats.
    nullable = {arrow.int64(): frames.Int64Dtype(), arrow.bool_(): frames.BooleanDtype()}
    return cast("pandas.DataFrame", arrow_table(columns, rows, terms=terms).to_pandas(types_mapper=nullable.get))


def _require(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(f"{module} is not installed", hint="run `pip install '.[frames]'` in the clone") from None


def _array(column: Sequence[str | None]) -> "pyarrow.Array":
    import pyarrow

    distinct = [term for term in dict.fromkeys(column) if term]
    # A value that Python or Arrow cannot hold leaves the column as text.
    with suppress(ValueError, OverflowError, pyarrow.ArrowException):
        if values := _values(distinct):
            return pyarrow.array(list(map(values.get, column)))
    texts: dict[str | None, str] = {term: plain_text(term) for term in distinct}
    return pyarrow.array(list(map(texts.get, column)), pyarrow.string())


def _values(terms: Sequence[str]) -> dict[str | None, Any]:
    """The value of each term if all can share a type, and otherwise none."""
    values: dict[str | None, Any] = {}
    for term in terms:
        values[term] = _value(term)
        if values[term] is None:
            return {}
    kinds = {type(value) for value in values.values()}
    if kinds == {datetime} and all(value.tzinfo for value in values.values()):
        return {term: value.astimezone(UTC) for term, value in values.items()}
    if kinds == {datetime} and any(value.tzinfo for value in values.values()):
        return {}
    if len(kinds) <= 1:
        return values
    if kinds == {int, Decimal}:
        return {term: Decimal(value) for term, value in values.items()}
    if kinds <= {int, Decimal, float} and all(float(each) == each for each in values.values() if type(each) is int):
        return {term: float(value) for term, value in values.items()}
    return {}


def _value(term: str) -> object:
    lexical, datatype, _ = split_literal(term) if term[0] == '"' else ("", None, None)
    if datatype not in _READERS:
        return None
    form, read = _READERS[datatype]
    return read(lexical) if re.fullmatch(form, lexical) else None
