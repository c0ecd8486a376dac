"""The algebra to SQL. `query` writes operators, `values` expressions, and `write_program` the program of a `Match`."""
