"""The warnings of a reader about what it repairs or leaves out: one for each kind, at the first place."""

import warnings

from owl2tgd.errors import ReasonerWarning
from owl2tgd.files import iris


class Repairs:
    """Those of one document."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._kinds: set[str] = set()

    def is_new(self, kind: str) -> bool:
        return kind not in self._kinds

    def warn(self, kind: str, line: int | None, message: str) -> None:
        if self.is_new(kind):
            self._kinds.add(kind)
            place = f"{self._name}:{line}" if line else self._name
            warnings.warn(f"{place}: {message}; so are any others like it", ReasonerWarning, stacklevel=2)

    def iri(self, reference: str, line: int | None) -> str:
        """The reference without space around it, and with the characters that no IRI may hold percent-encoded."""
        if iris.escape(reference) == reference:
            return reference
        escaped = iris.escape(reference.strip())
        self.warn("iri", line, f"{reference[:200]!r} is not a valid IRI, and is read as <{escaped[:200]}>")
        return escaped
