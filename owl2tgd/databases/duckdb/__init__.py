"""Connections to DuckDB."""
