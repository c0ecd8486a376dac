"""The algebra of whole queries: `nodes` over `Match` leaves, their expressions, and what can be inferred of them."""
