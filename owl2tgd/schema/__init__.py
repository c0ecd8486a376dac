"""The ontology as data: its stated and entailed triples, and the passes for the queries that read them."""
