"""Explanations: a query or a check in, minimal proofs out.

`find` fetches what to prove and the few facts behind it,
`proof` proves it from as little as can be, and `show` words it.
"""

from owl2tgd.explain.answers import explain
from owl2tgd.explain.explanation import Explanation, to_json
from owl2tgd.explain.show.write_dot import to_dot
from owl2tgd.explain.show.write_text import to_text
from owl2tgd.explain.violations import prove_findings

__all__ = ["Explanation", "explain", "prove_findings", "to_dot", "to_json", "to_text"]
