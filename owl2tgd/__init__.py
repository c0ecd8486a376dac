"""Certain answers to SPARQL queries under OWL 2 QL ontologies, by rewriting. Start with `Reasoner`."""

from importlib import import_module
from typing import TYPE_CHECKING

from owl2tgd.errors import Error, InconsistentError, InputError, LimitError, ReasonerWarning, StoreError
from owl2tgd.version import __version__ as __version__

if TYPE_CHECKING:
    from owl2tgd.explain import Explanation
    from owl2tgd.reasoner import Reasoner
    from owl2tgd.rewriting import Rewriting
    from owl2tgd.violation import Violation

__all__ = [
    "Error",
    "Explanation",
    "InconsistentError",
    "InputError",
    "LimitError",
    "Reasoner",
    "ReasonerWarning",
    "Rewriting",
    "StoreError",
    "Violation",
]

# Imported on first use, as `--help` needs none of them.
_HOMES = {
    "Explanation": "explain",
    "Reasoner": "reasoner",
    "Rewriting": "rewriting",
    "Violation": "violation",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
