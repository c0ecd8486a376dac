"""The public errors and warning. The command maps each error to an exit status."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from rewrite.errors import Error, InputError, LimitError

if TYPE_CHECKING:
    from owl2tgd.violation import Violation

__all__ = ["Error", "InconsistentError", "InputError", "LimitError", "ReasonerWarning", "StoreError"]


class InconsistentError(Error):
    """The data violates the ontology, and so entails everything."""

    def __init__(self, message: str, violations: Sequence["Violation"] = ()) -> None:
        super().__init__(message)
        self.violations = list(violations)


class StoreError(Error):
    """The store could not be opened, or failed. The message gives cause and remedy, and never a password."""


class ReasonerWarning(UserWarning):
    """Something was ignored or looks mistaken, so answers may be missing."""
