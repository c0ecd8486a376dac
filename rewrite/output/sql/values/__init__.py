"""Expressions to SQL that never fails: an error, like an unbound variable, is NULL. Start at `write_expression`."""
