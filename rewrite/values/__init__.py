"""SPARQL's functions and operators in Python: for constants, and for what a dialect of SQL cannot compute exactly."""
