"""Connections to SQL databases: running statements, stopping them, and saying what went wrong."""
