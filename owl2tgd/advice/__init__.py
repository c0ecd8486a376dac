"""Warnings about a query that runs, but may not give what its author expects."""
