"""From OBO to N-Triples, by the mapping to OWL in section 5 of OBO 1.4.

py-horned-owl's reader is not used. It refuses escapes and braces that the grammar allows, passes over several clauses
without a word, and reads two stanzas of one id as two definitions. tests/owl2tgd/files/test_libraries.py tells when
that changes.
"""

import re
from collections.abc import Iterator
from typing import Any, TypeAlias

from owl2tgd.errors import InputError
from owl2tgd.files import iris
from owl2tgd.files.document import Document
from owl2tgd.files.owl import obo_tags as tags
from owl2tgd.files.owl.functional import read_functional
from owl2tgd.files.owl.obo_frames import Clause, Frame, read_frames, unescape
from owl2tgd.files.owl.obo_tags import OBO, OBO_IN_OWL, PREFIXES
from owl2tgd.files.owl.triples import Term, TripleWriter
from rewrite.spelling import OWL, RDFS, STANDARD_PREFIXES, XSD, literal

Expression: TypeAlias = Term | tuple[Any, ...]
"""A term, or the name of a construct and then its arguments."""

_TRUE = Term("literal", literal("true", XSD + "boolean").text)


def read_obo(document: Document, prefixes: dict[str, str], writer: TripleWriter) -> Iterator[bytes]:
    """Blocks of N-Triples, short of the writer's last. Adds the file's prefixes to those given."""
    header, frames = read_frames(document.text(), document.name)
    reader = _Reader(header, frames, writer)
    try:
        reader.read_header(header)
        for frame in frames:
            reader.read_frame(frame)
            yield writer.take()
        if embedded := [clause for clause in header if clause.tag == "owl-axioms"]:
            reader.line, text = embedded[0].line, "\n".join(clause.text for clause in embedded)
            whole = text if re.match(r"\s*(Prefix|Ontology)\s*\(", text) else f"Ontology({text}\n)"
            yield from read_functional(whole, document, {**PREFIXES, "": OBO}, writer, has_lines=False)
    except InputError as error:
        error.file, error.line = document.name, reader.line
        raise
    prefixes.update(sorted({**PREFIXES, **reader.spaces}.items()))


class _Reader:
    def __init__(self, header: list[Clause], frames: list[Frame], writer: TripleWriter) -> None:
        self.line = 1
        self._writer = writer
        self._header = {clause.tag: clause.text for clause in header}
        spaces = [clause.words for clause in header if clause.tag == "idspace" and clause.words[1:]]
        self.spaces = {unescape(words[0]): iris.escape(unescape(words[1]).strip("<>")) for words in spaces}
        name = self._header.get("ontology", "")
        self._unprefixed = iris.escape(f"{name}#" if iris.is_absolute(name) else f"{OBO}{name}#" if name else OBO)
        relations = [frame for frame in frames if frame.kind == "Typedef"]
        self._relations = {frame.identifier: _full_identifier(frame) for frame in relations}
        self._annotating = {frame.identifier for frame in relations if _holds(frame, "is_metadata_tag")}
        self._class_level = {frame.identifier for frame in relations if _holds(frame, "is_class_level")}
        self._classes: set[Term] = set()

    def read_header(self, header: list[Clause]) -> None:
        name, version = self._header.get("ontology"), self._header.get("data-version")
        if not name or iris.is_absolute(name):
            self._writer.name_ontology(name and iris.escape(name))
        else:
            versioned = version and iris.escape(f"{OBO}{name}/{version}/{name}.owl")
            self._writer.name_ontology(iris.escape(f"{OBO}{name}.owl"), versioned)
        for clause in header:
            self.line, tag = clause.line, clause.tag
            if tag == "import":
                # A URL, a file's name, or the short name of an ontology in the OBO library.
                place = clause.text if re.search("[:.]", clause.text) else f"{OBO}{clause.text}.owl"
                self._write("Import", _named(self._writer.resolve(place, clause.line)))
            elif tag.startswith("treat-xrefs-as-"):
                self._writer.unconverted.append((f"OBO {tag}", clause.source))
            elif tag == "property_value":
                self._write("Annotation", *self._property_value(clause))
            elif tag in tags.DEFINED_PROPERTIES:
                subject = self._iri(_identifiers(clause, clause.words[:1], 1)[0])
                self._write("SubAnnotationPropertyOf", subject, _named(tags.DEFINED_PROPERTIES[tag]))
                self._annotate(
                    subject, RDFS + ("comment" if tag == "subsetdef" else "label"), _text(_string(clause, 1))
                )
            elif tag not in ("ontology", "data-version", "idspace", "owl-axioms"):
                self._write(
                    "Annotation", _named(tags.HEADER.get(tag, OBO_IN_OWL + iris.escape(tag))), _text(clause.text)
                )

    def read_frame(self, frame: Frame) -> None:
        kind, identifier, clauses = frame
        if kind not in tags.ENTITIES:
            self._writer.unconverted.append((f"OBO [{kind}]", identifier))
            return
        self.line = clauses[0].line
        subject = self._relation(identifier) if kind == "Typedef" else self._iri(identifier)
        kind = "Metadata" if kind == "Typedef" and identifier in self._annotating else kind
        self._declare(tags.ENTITIES[kind], subject)
        if subject != self._iri(identifier):
            self._annotate(subject, OBO_IN_OWL + "shorthand", _text(identifier))
        if "default-namespace" in self._header and all(clause.tag != "namespace" for clause in clauses):
            self._annotate(subject, tags.TEXTS["namespace"], _text(self._header["default-namespace"]))
        for clause in clauses:
            self.line = clause.line
            is_read = self._read_annotation(subject, kind, clause) or self._read_axiom(subject, kind, clause)
            if not is_read and not (kind == "Term" and clause.tag in tags.DEFINITIONS):
                self._leave_out(frame, clause)
        if kind == "Term":
            for tag in tags.DEFINITIONS:
                if parts := [clause for clause in clauses if clause.tag == tag]:
                    self._read_definition(subject, frame, parts)

    def _read_annotation(self, subject: Term, kind: str, clause: Clause) -> bool:
        tag = clause.tag
        if tag in tags.TEXTS:
            self._annotate(subject, tags.TEXTS[tag], _text(clause.text))
            if tag == "alt_id":
                self._declare(tags.ENTITIES[kind], merged := self._iri(clause.text))
                self._annotate(merged, OWL + "deprecated", _TRUE)
                self._annotate(merged, tags.LINKS["replaced_by"], subject)
                self._annotate(merged, OBO + "IAO_0000231", _named(OBO + "IAO_0000227"))
        elif tag in tags.STRINGS:
            scope = tags.SCOPES.get("".join(clause.words[1:2])) if tag == "synonym" else None
            self._annotate(subject, scope or tags.STRINGS[tag], _text(_string(clause, 0)))
        elif tag in tags.LINKS:
            self._annotate(subject, tags.LINKS[tag], self._iri(clause.text))
        elif tag in tags.REFERENCES:
            self._annotate(subject, OBO_IN_OWL + "hasDbXref", _text(_reference(clause)))
        elif tag in tags.FLAGS:
            if _is_true(clause):
                self._annotate(subject, tags.FLAGS[tag], _TRUE)
        elif tag == "property_value":
            relation, value = self._property_value(clause)
            name = unescape(clause.words[0])
            if kind == "Instance" and value.sort == "IRI" and name in self._relations.keys() - self._annotating:
                self._write("ObjectPropertyAssertion", self._relation(name), subject, value)
            else:
                self._write("AnnotationAssertion", relation, subject, value)
        else:
            return False
        return True

    def _read_axiom(self, subject: Term, kind: str, clause: Clause) -> bool:
        """Whether the axioms that are written say all that the clause does."""
        tag = clause.tag
        if tag == "relationship":
            return self._read_relationship(subject, kind, clause)
        if kind in ("Typedef", "Metadata") and tag in tags.CHARACTERISTICS:
            construct = tags.CHARACTERISTICS[tag] if kind == "Typedef" else None
            if construct and _is_true(clause):
                self._write(construct, subject)
            return bool(construct) or not _is_true(clause)
        if (template := tags.AXIOMS.get((kind, tag))) is None:
            return False
        is_chain = tag.endswith("_chain")
        name = self._relation if kind in ("Typedef", "Metadata") and tag not in ("domain", "range") else self._class
        terms = [self._left_side(subject, clause), *map(name, _identifiers(clause, clause.words, 1 + is_chain))]
        self._write(*_filled(template, terms))
        return tag not in tags.DEFINITIONS

    def _read_relationship(self, subject: Term, kind: str, clause: Clause) -> bool:
        relation, target = _identifiers(clause, clause.words, 2)
        if relation in self._annotating or kind in ("Typedef", "Metadata"):
            value = self._relation(target) if kind in ("Typedef", "Metadata") else self._iri(target)
            self._write("AnnotationAssertion", self._annotation_property(relation), subject, value)
        elif kind == "Instance":
            self._declare("NamedIndividual", self._iri(target))
            self._write("ObjectPropertyAssertion", self._relation(relation), subject, self._iri(target))
        elif restriction := self._restriction(clause):
            self._write("SubClassOf", self._left_side(subject, clause), restriction)
        else:
            return False
        return True

    def _read_definition(self, subject: Term, frame: Frame, clauses: list[Clause]) -> None:
        """A definition that lacks a part would take in too much, so only what follows from each part is kept."""
        parts: list[Expression | None] = []
        for clause in clauses:
            self.line, is_union = clause.line, clause.tag == "union_of"
            is_class = is_union or len(clause.words) < 2
            parts.append(self._class(*_identifiers(clause, clause.words, 1)) if is_class else self._restriction(clause))
        if len(parts) > 1 and all(parts):
            self._write("EquivalentClasses", subject, (tags.DEFINITIONS[clause.tag], *parts))
            return
        for part in filter(None, parts):
            self._write("SubClassOf", *((part, subject) if is_union else (subject, part)))
        for clause in clauses:
            self._leave_out(frame, clause)

    def _restriction(self, clause: Clause) -> Expression | None:
        """What a relation and a class stand for under their qualifiers (section 5.3), unless that is about classes."""
        relation, target = _identifiers(clause, clause.words, 2)
        given = clause.qualifiers
        if relation in self._class_level or relation in self._annotating:
            return None
        role, filler = self._relation(relation), self._class(target)
        parts: list[Expression] = []
        for key, construct in tags.COUNTS.items():
            if key in given and not (given[key].isascii() and given[key].isdigit()):
                raise InputError(f"invalid OBO: {key} must be a whole number, not {given[key][:40]!r}")
            if key in given and key != "minCardinality" and not given[key].strip("0"):
                return ("ObjectAllValuesFrom", role, ("ObjectComplementOf", filler))
            if key in given:
                parts.append((construct, Term("number", given[key]), role, filler))
        if given.get("all_only") == "true":
            parts.append(("ObjectAllValuesFrom", role, filler))
        if given.get("all_some", "false" if parts else "true") == "true":
            parts.append(("ObjectSomeValuesFrom", role, filler))
        return ("ObjectIntersectionOf", *parts) if parts[1:] else next(iter(parts), None)

    def _left_side(self, subject: Term, clause: Clause) -> Expression:
        """The subject, or those of its members that the clause is confined to (section 5.2.2)."""
        relation, filler = clause.qualifiers.get("gci_relation"), clause.qualifiers.get("gci_filler")
        if not relation and not filler:
            return subject
        if not relation or not filler:
            raise InputError("invalid OBO: gci_relation and gci_filler need each other")
        return (
            "ObjectIntersectionOf",
            subject,
            ("ObjectSomeValuesFrom", self._relation(relation), self._class(filler)),
        )

    def _property_value(self, clause: Clause) -> tuple[Term, Term]:
        if len(words := clause.words) not in (2, 3):
            raise InputError(
                "invalid OBO: property_value takes a relation, then an identifier or a string and its type"
            )
        relation, value = self._annotation_property(unescape(words[0])), words[1]
        if len(words) == 2 and value[0] != '"':
            return relation, self._iri(unescape(value))
        datatype = self._iri(unescape(words[2])).text[1:-1] if words[2:] else None
        return relation, Term(
            "literal", literal(_string(clause, 1) if value[0] == '"' else unescape(value), datatype).text
        )

    def _iri(self, identifier: str) -> Term:
        prefix, colon, local = identifier.partition(":")
        if local.startswith("//") and prefix not in self.spaces:
            return _named(self._writer.resolve(identifier, self.line))
        namespace = self.spaces.get(prefix) or STANDARD_PREFIXES.get(prefix) or f"{OBO}{prefix}_"
        return _named(self._writer.resolve(namespace + local if colon else self._unprefixed + identifier, self.line))

    def _class(self, identifier: str) -> Term:
        self._declare("Class", term := self._iri(identifier))
        return term

    def _relation(self, identifier: str) -> Term:
        return self._iri(self._relations.get(identifier, identifier))

    def _annotation_property(self, identifier: str) -> Term:
        return self._relation(identifier) if identifier in self._annotating else self._iri(identifier)

    def _declare(self, entity: str, term: Term) -> None:
        if entity != "Class" or term not in self._classes:
            self._classes.update([term] * (entity == "Class"))
            self._write("Declaration", (entity, term))

    def _annotate(self, subject: Term, predicate: str, value: Term) -> None:
        self._write("AnnotationAssertion", _named(predicate), subject, value)

    def _leave_out(self, frame: Frame, clause: Clause) -> None:
        self._writer.unconverted.append((f"OBO {clause.tag}", f"{frame.identifier} {clause.source}"))

    def _write(self, construct: str, *arguments: Expression) -> None:
        self._writer.open(construct)
        for argument in arguments:
            if isinstance(argument, Term):
                self._writer.add(argument)
            else:
                self._write(*argument)
        self._writer.close()


def _filled(template: tuple[Any, ...], terms: list[Expression]) -> tuple[Any, ...]:
    construct, *places = template
    return (construct, *(terms[place] if isinstance(place, int) else _filled(place, terms) for place in places))


def _full_identifier(relation: Frame) -> str:
    """A relation such as `part_of` is short for its cross-reference to BFO or RO, or else for its only one."""
    references = [_reference(clause) for clause in relation.clauses if clause.tag == "xref"]
    preferred = [each for each in references if each.startswith(("BFO:", "RO:"))] or references * (len(references) == 1)
    return preferred[0] if preferred and ":" not in relation.identifier else relation.identifier


def _holds(frame: Frame, tag: str) -> bool:
    return any(clause.tag == tag and clause.value == "true" for clause in frame.clauses)


def _is_true(clause: Clause) -> bool:
    if clause.value not in ("true", "false"):
        raise InputError(f"invalid OBO: {clause.tag} takes true or false, not {clause.value[:40]!r}")
    return clause.value == "true"


def _identifiers(clause: Clause, words: list[str], count: int) -> list[str]:
    if len(words) != count or any(word[0] in '"{' for word in words):
        raise InputError(f"invalid OBO: {clause.tag} has {len(words)} identifiers, but takes {count}")
    return list(map(unescape, words))


def _string(clause: Clause, position: int) -> str:
    word = "".join(clause.words[position : position + 1])
    if word[:1] != '"' or len(word) < 2:
        raise InputError(f"invalid OBO: {clause.tag} takes a string in quotes, which close on its line")
    return unescape(word[1:-1])


def _reference(clause: Clause) -> str:
    """Without its description. OBO 1.2 allows spaces in it."""
    return unescape(" ".join(word for word in clause.words if word[0] != '"'))


def _named(iri: str) -> Term:
    return Term("IRI", f"<{iri}>")


def _text(text: str) -> Term:
    return Term("literal", literal(text).text)
