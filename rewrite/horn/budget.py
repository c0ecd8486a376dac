"""The limits on the steps that can be exponential, and the refusal that names the axioms to blame."""

from collections import Counter

from rewrite.errors import LimitError
from rewrite.logic import Origin

MOST_CLASSES = 100_000
MOST_COMBINATIONS = 3_000_000
"""Of the conditions under which something holds of a null. What holds of it outright is polynomial, and is free."""
MOST_GENERATORS = 20_000

_NAMED_AXIOMS = 3


def refusal(needed: str, blame: Counter[Origin]) -> LimitError:
    axioms = "; ".join(origin.axiom for origin, _ in blame.most_common(_NAMED_AXIOMS))
    return LimitError(
        f"the Horn profile would need over {needed}, most of them for {axioms}; "
        "simplify those axioms, or use --profile ql"
    )
