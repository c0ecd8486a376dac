"""A SPARQL endpoint as a read-only store."""
