"""The operators of the algebra to a script: each is one or a few named SELECTs. Start at `write_query`."""
