"""The algebra to SQL. `query` writes operators, `values` expressions, and `write_program` the program of a `Match`."""

from rewrite.output.sql.text import to_sql

__all__ = ["to_sql"]
