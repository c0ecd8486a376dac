"""Takes terms, atoms and nulls, and gives them as the user would write or say them."""

import re
from collections.abc import Mapping, Sequence

from owl2tgd.results.readable import show_rows
from rewrite.logic import TOP, TRIPLE, TYPE, Atom, Constant, Kind, Predicate, Term
from rewrite.spelling import Prefixes, iri, local_name

_BARE_NAME = re.compile(r"<([a-z]\w*)>")
_WORD_START = re.compile(r"[_-]+|(?<=[a-z])(?=[A-Z])")
_PREPOSITIONS = ("about", "as", "at", "by", "for", "from", "in", "into", "of", "on", "to", "under", "with")


class Wording:
    """Atoms are triples for an OWL ontology, and as DLGP has them for rules. `labels` stand for nameless terms."""

    def __init__(self, prefixes: Prefixes, is_owl: bool, labels: Mapping[Term, str] | None = None) -> None:
        self.prefixes, self.is_owl, self.labels = prefixes, is_owl, labels or {}
        self._shown: dict[str, str] = {}

    def term(self, term: Term) -> str:
        if term in self.labels or not isinstance(term, Constant):
            return self.labels.get(term, str(term))
        if term.text not in self._shown:
            bare = None if self.is_owl else _BARE_NAME.fullmatch(term.text)
            self._shown[term.text] = bare[1] if bare else next(show_rows([[term.text]], self.prefixes))[0]
        return self._shown[term.text]

    def predicate(self, predicate: Predicate) -> str:
        return f"fresh:{predicate.name}" if predicate.kind is Kind.FRESH else self.term(iri(predicate.name))

    def atom(self, atom: Atom) -> str:
        terms = [self.term(term) for term in atom.terms]
        if atom.predicate == TRIPLE:
            return f"{terms[0]} {'a' if atom.terms[1] == TYPE else terms[1]} {terms[2]}"
        name = self.predicate(atom.predicate)
        if not self.is_owl or len(terms) not in (1, 2):
            return f"{name}({', '.join(terms)})"
        return f"{terms[0]} {name} {terms[1]}" if terms[1:] else f"{terms[0]} a {name}"

    def assignment(self, values: Mapping[str, str]) -> str:
        return ", ".join(f"?{name} = {self.term(Constant(value))}" for name, value in values.items())

    def null(self, null: Term, atoms: Sequence[Atom], is_value: bool) -> str:
        """What the atoms that it was made with say of it."""
        if atoms and not self.is_owl:
            return (
                f"something for which {listed([self.atom(atom) for atom in atoms])} {'hold' if atoms[1:] else 'holds'}"
            )
        kind = " and ".join(class_names(atoms)) or ("value" if is_value else "individual")
        for atom in atoms:
            if len(set(atom.terms)) == 2:
                is_subject = atom.terms[0] == null
                other = self.term(atom.terms[is_subject])
                return f"some {kind} that {clause(local_name(atom.predicate.name), other, is_subject, is_value)}"
        return f"some {kind}"


def class_names(atoms: Sequence[Atom]) -> list[str]:
    return [local_name(atom.predicate.name) for atom in atoms if len(atom.terms) == 1 and atom.predicate != TOP]


def clause(name: str, other: str, is_subject: bool = False, is_noun: bool = False) -> str:
    """What follows "that", of something that a property ties to another.

    >>> for name in "teaches", "worksFor", "memberOf", "hasParent", "advisor", "takesCourse":
    ...     print(clause(name, ":ann"), "|", clause(name, ":ann", is_subject=True))
    :ann teaches | teaches :ann
    :ann works for | works for :ann
    :ann is member of | is member of :ann
    :ann has as parent | has :ann as parent
    :ann has as advisor | has :ann as advisor
    :ann takes as course | takes :ann as course
    """
    words = [word if word[1:].isupper() else word.lower() for word in _WORD_START.split(name) if word] or [name]
    is_verb = words[0] in ("is", "has") or (not is_noun and re.fullmatch(r"\w+[^sui]s", words[0]))
    if words[-1] in _PREPOSITIONS or words[0] == "is":
        verb, role = " ".join(words if is_verb else ["is", *words]), ""
    else:
        verb, role = (words[0], " ".join(words[1:])) if is_verb else ("has", " ".join(words))
    return (f"{verb} {other}" if is_subject else f"{other} {verb}") + (f" as {role}" if role else "")


def listed(items: Sequence[str]) -> str:
    """
    >>> listed(["a", "b", "c"])
    'a, b and c'
    """
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def sentence(message: str) -> str:
    """
    >>> sentence("it is out of range"), sentence("xsd:int has no such form"), sentence("did you mean :ann?")
    ('It is out of range.', 'xsd:int has no such form.', 'Did you mean :ann?')
    """
    start = message[0].upper() if message.split()[0].isalpha() else message[0]
    return start + message[1:] + ("" if message.endswith("?") else ".")


def counted(number: int, noun: str) -> str:
    return f"{number or 'no'} {noun}{'s' * (number > 1)}"
