"""The algebra to SQL. `query` writes operators, `values` expressions, and `write_program` the program of a `Match`."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rewrite.output.sql.text import to_sql

__all__ = ["to_sql"]


def __getattr__(name: str) -> object:
    """The writers come on first use, as they import `rewrite.mapping`, which imports the dialects from here."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from rewrite.output.sql.text import to_sql

    return to_sql
