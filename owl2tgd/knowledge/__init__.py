"""An ontology joined with a store: a `KnowledgeBase` lasts, and a `Request` holds while one question is answered."""
