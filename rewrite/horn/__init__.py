"""Horn rules in, and for each query two things out: Datalog for the named individuals, and linear tgds for the rest.

After Eiter, Ortiz, Šimkus, Tran and Xiao, "Query Rewriting for Horn-SHIQ plus Rules" (2012). `compile` runs the steps:
`normalise` and `saturate` once, then for each query `roll_up`, `generators`, `select_rules` and `gaps`.
`operations` readies the Datalog for a store, and `export` for printing.
"""

from rewrite.horn.compile import Horn, Split

__all__ = ["Horn", "Split"]
