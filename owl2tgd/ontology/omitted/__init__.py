"""Whether the axioms that no rule expresses could add to the answers of a query."""
