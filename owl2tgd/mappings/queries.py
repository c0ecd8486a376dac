"""A source query as its author wrote it to one line of SQL, and a simple one to the join of tables that it is.

Only then can two assertions on one table be merged. Any other query is used as it is.
"""

import glob
import logging
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import accumulate
from pathlib import Path

import sqlglot
from sqlglot import TokenType, exp
from sqlglot.errors import SqlglotError

from owl2tgd.errors import InputError
from rewrite.mapping.catalog import ALIAS, Place, SqlType, Table, View, find_name, fold
from rewrite.mapping.model import Name
from rewrite.output.sql.dialects import Dialect

DATA_FILE = re.compile(r".+\.(csv|tsv|parquet)(\.gz|\.zst)?", re.IGNORECASE)

_STARTS = (TokenType.SELECT, TokenType.WITH, TokenType.L_PAREN, TokenType.VALUES, TokenType.TABLE, TokenType.FROM)
_DEPTHS = {TokenType.L_PAREN: 1, TokenType.R_PAREN: -1}
_PLAIN = (
    *(exp.EQ, exp.NEQ, exp.LT, exp.LTE, exp.GT, exp.GTE, exp.Like, exp.Between, exp.In, exp.Is),
    *(exp.And, exp.Or, exp.Not, exp.Paren, exp.Neg, exp.Literal, exp.Boolean, exp.Null, exp.Column, exp.Identifier),
)
"""What is sure to mean the same when it is written out again."""


class _NotSimpleError(Exception):
    pass


def one_line(query: str, dialect: Dialect, folder: Path) -> str:
    """Without comments and a last semicolon. The files that DuckDB is to read are looked for in the folder."""
    try:
        tokens = sqlglot.tokenize(query, dialect.name)
    except SqlglotError:
        raise InputError("its query has a quote or a comment that is not closed") from None
    while tokens and tokens[-1].token_type is TokenType.SEMICOLON:
        tokens.pop()
    if not tokens or tokens[0].token_type not in _STARTS or any(t.token_type is TokenType.SEMICOLON for t in tokens):
        raise InputError("its source must be one SELECT")
    depths = list(accumulate(_DEPTHS.get(token.token_type, 0) for token in tokens))
    if min(depths) < 0 or depths[-1]:
        raise InputError("the parentheses of its query do not match")
    text, end = "", tokens[0].start
    for token in tokens:
        written, is_name = query[max(token.start, end) : token.end + 1], token.token_type is TokenType.IDENTIFIER
        is_quoted = is_name or token.token_type.name.endswith("STRING")
        if dialect.name == "duckdb" and is_quoted and re.search(r"(?i)\b(FROM|JOIN|(READ|PARQUET)_\w+ ?\()$", text):
            written = dialect.quoted(beside(token.text, folder)) if DATA_FILE.fullmatch(token.text) else written
        elif is_name and dialect.name == "sqlite":
            # SQLite would take a misspelt name in double quotes for a string.
            written = "`" + token.text.replace("`", "``") + "`"
        if re.search("[\0\n]", written):
            written = dialect.string(token.text) if is_quoted and not is_name else " ".join(written.split())
        text, end = text + " " * (token.start > end) + written, token.end + 1
    return text


def beside(file: str, folder: Path) -> str:
    path = Path(file).expanduser()
    return file if "://" in file else str(path if path.is_absolute() else Path(glob.escape(str(folder)), path))


def column_names(query: str, dialect: Dialect) -> list[str]:
    """As far as the text tells."""
    with _parsed(query, dialect) as tree:
        selected = tree.selects if isinstance(tree, exp.Query) else []
        names = [each.args["alias"] if isinstance(each, exp.Alias) else each.args.get("this") for each in selected]
        return [fold(_name(name), dialect) for name in names if isinstance(name, exp.Identifier)]


def see_through(
    query: str, names: list[str], dialect: Dialect, find: Callable[[list[Name]], Table | None]
) -> View | None:
    """The view of a valid query whose columns have those names, if it only joins, filters and renames."""
    with _parsed(query, dialect) as tree:
        try:
            return _Select(dialect, find).view(tree, names) if isinstance(tree, exp.Select) else None
        except _NotSimpleError:
            return None


@contextmanager
def _parsed(query: str, dialect: Dialect) -> Iterator[object]:
    logger = logging.getLogger("sqlglot")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        try:
            tree = sqlglot.parse_one(query, dialect=dialect.name)
        except (SqlglotError, RecursionError):
            tree = None
        yield tree
    finally:
        logger.setLevel(level)


def _name(identifier: object) -> Name:
    if not isinstance(identifier, exp.Identifier):
        raise _NotSimpleError
    return Name(identifier.name, identifier.quoted)


def _only(node: exp.Expr, *allowed: str) -> None:
    if any(value for key, value in node.args.items() if key not in allowed):
        raise _NotSimpleError


class _Select:
    def __init__(self, dialect: Dialect, find: Callable[[list[Name]], Table | None]) -> None:
        self._dialect, self._find = dialect, find
        self._tables: list[Table] = []
        self._aliases: list[str] = []

    def view(self, select: exp.Select, names: list[str]) -> View:
        _only(select, "expressions", "from_", "joins", "where", "distinct")
        if not select.args.get("from_"):
            raise _NotSimpleError
        self._add(select.args["from_"].this)
        conditions = [select.args["where"].this] if select.args.get("where") else []
        for join in select.args.get("joins") or ():
            _only(join, "this", "on", "kind")
            if join.kind not in ("", "INNER", "CROSS"):
                raise _NotSimpleError
            self._add(join.this)
            conditions += filter(None, [join.args.get("on")])
        places = [place for each in select.expressions for place in self._selected(each.unalias())]
        if distinct := select.args.get("distinct"):
            _only(distinct)
        # The query's own DISTINCT follows the collation.
        if len(places) != len(names) or (distinct and any(c.type is SqlType.COLLATED for _, c in places)):
            raise _NotSimpleError
        equal, values, tests = [], [], []
        for condition in (part for each in conditions for part in _conjuncts(each)):
            if not all(isinstance(node, _PLAIN) for node in condition.walk()):
                raise _NotSimpleError
            sides = [condition.this, condition.expression] if isinstance(condition, exp.EQ) else []
            columns = [self._place(side) for side in sides if isinstance(side, exp.Column)]
            if len(columns) == 2 and columns[0][0] != columns[1][0]:
                equal.append((columns[0], columns[1]))
            elif len(columns) == 1 and (value := _value(columns[0], sides)) is not None:
                values.append((columns[0], value))
            elif condition != exp.true():
                tests.append(self._test(condition))
        return View(
            tuple(self._tables), dict(zip(names, places, strict=True)), tuple(equal), tuple(values), tuple(tests)
        )

    def _add(self, node: exp.Expr) -> None:
        _only(node, "this", "db", "alias")
        if alias := node.args.get("alias"):
            _only(alias, "this")
        if not isinstance(node, exp.Table) or not (table := self._find([_name(part) for part in node.parts])):
            raise _NotSimpleError
        self._tables.append(table)
        self._aliases.append(fold(_name((alias or node).this), self._dialect))

    def _selected(self, node: exp.Expr) -> list[Place]:
        star = node.this if isinstance(node, exp.Column) else node
        if not isinstance(star, exp.Star):
            return [self._place(node)]
        _only(star)
        return [(at, column) for at in self._among(node) for column in self._tables[at].columns]

    def _among(self, node: exp.Expr) -> list[int]:
        owner = node.args.get("table")
        return [
            at for at, alias in enumerate(self._aliases) if not owner or find_name(_name(owner), [alias], self._dialect)
        ]

    def _place(self, node: exp.Expr) -> Place:
        if not isinstance(node, exp.Column):
            raise _NotSimpleError
        name = Name(fold(_name(node.this), self._dialect))
        places = [(at, column) for at in self._among(node) for column in self._tables[at].columns]
        found = [place for place in places if place[1].name.lower() == name.text.lower()]
        if len(found) != 1 or not find_name(name, [found[0][1].name], self._dialect):
            raise _NotSimpleError
        return found[0]

    def _test(self, condition: exp.Expr) -> tuple[int, str]:
        read = set()

        def qualified(node: exp.Expr) -> exp.Expr:
            if not isinstance(node, exp.Column):
                return node
            at, column = self._place(node)
            read.add(at)
            return exp.var(f"{ALIAS}.{self._dialect.identifier(column.name)}")

        text = condition.transform(qualified).sql(self._dialect.name)
        if len(read) != 1:
            raise _NotSimpleError
        return read.pop(), f"({text})" if isinstance(condition, exp.Or) else text


def _conjuncts(condition: exp.Expr) -> Iterator[exp.Expr]:
    stack = [condition]
    while stack:
        if isinstance(node := stack.pop().unnest(), exp.And):
            stack += [node.expression, node.this]
        else:
            yield node


def _value(place: Place, sides: list[exp.Expr]) -> str | None:
    column = place[1]
    for side in (side for side in sides if isinstance(side, exp.Literal) and column.strict):
        if side.is_string and column.type is SqlType.TEXT:
            return side.name
        if column.type is SqlType.INTEGER and re.fullmatch("0|[1-9][0-9]*", side.name):
            return side.name
    return None
