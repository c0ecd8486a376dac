"""Takes the source of an ontology, in any OWL syntax or in DLGP, and gives the `Ontology`."""

import os
from collections.abc import Sequence

from owl2tgd.files.document import Document
from owl2tgd.files.imports import read_closure
from owl2tgd.files.sources import Source, documents
from owl2tgd.files.syntax import Syntax
from owl2tgd.ontology.assemble import assemble
from owl2tgd.ontology.ontology import Ontology
from owl2tgd.ontology.report import EXAMPLES, Entry, Group, Report, Status
from owl2tgd.ontology.translate.rules import AUXILIARY
from rewrite.errors import InputError
from rewrite.logic import Kind, Theory

PROFILES = ("ql", "horn", "dl-lite")


def read_ontology(
    source: Source,
    *,
    profile: str = "ql",
    strict: bool = False,
    catalog: str | os.PathLike[str] | None = None,
    fetch_imports: bool = False,
    encoding: str | None = None,
) -> Ontology:
    """Read an ontology with its imports. If `strict`, refuse one of which anything would be left out."""
    if profile not in PROFILES:
        raise InputError(f"there is no profile {profile!r}", hint=f"choose one of {', '.join(PROFILES)}")
    files = documents(source, encoding=encoding)
    if any(file.syntax is Syntax.DLGP for file in files):
        if profile == "horn":
            raise InputError("--profile horn is for OWL, and this is DLGP", file=files[0].name, hint="leave it out")
        return _read_rules(files)
    closure = read_closure(files, catalog=catalog, fetch=fetch_imports, encoding=encoding)
    ontology = assemble(closure, profile)
    if strict:
        _refuse_omissions(ontology)
    if ontology.theory.keys:
        from rewrite.classes.keys import require_separable

        require_separable(ontology.theory)
    return ontology


def _refuse_omissions(ontology: Ontology) -> None:
    hint = "without --strict the rest is used"
    if omitted := ontology.report.omitted:
        first, others = omitted[0], len(omitted) - 1
        cause = f"{first.origin} cannot be used in full ({first.reason})"
        cause += f", nor can {others:,} more that `owl2tgd translate --report` lists" if others else ""
        raise InputError(cause, file=first.origin.file, hint=hint)
    if ontology.warnings:
        raise InputError(ontology.warnings[0], hint=hint)


def _read_rules(files: Sequence[Document]) -> Ontology:
    from rewrite.dlgp import read_dlgp

    if other := next((file for file in files if file.syntax is not Syntax.DLGP), None):
        hint = "turn it into DLGP with `owl2tgd translate`, or give it as data"
        raise InputError("an ontology cannot be partly DLGP and partly OWL", file=other.name, hint=hint)
    parts = [read_dlgp(file.text(), file.name) for file in files]
    theories = [part.theory for part in parts]
    theory = Theory(
        tuple(tgd for each in theories for tgd in each.tgds),
        tuple(constraint for each in theories for constraint in each.constraints),
        tuple(key for each in theories for key in each.keys),
        any(each.two_sorted for each in theories),
        frozenset().union(*(each.attributes for each in theories)),
    )
    facts = tuple(dict.fromkeys(fact for part in parts for fact in part.facts))
    atoms = [*facts, *(a for tgd in theory.tgds for a in tgd.body + tgd.head)]
    atoms += [atom for constraint in theory.constraints for atom in constraint.body]
    predicates = {atom.predicate for atom in atoms} | {key.predicate for key in theory.keys}
    stored = frozenset(predicate for predicate in predicates if predicate.kind is Kind.STORED)
    classes = frozenset(predicate for predicate in stored if predicate.arity == 1)
    origins = [tgd.origin for tgd in theory.tgds] + [rule.origin for rule in theory.constraints]
    origins += [key.origin for key in theory.keys]
    entries = [Entry(origin, Status.USED, "rule") for origin in dict.fromkeys(origins)]
    report = Report(entries, [Group(Status.USED, "fact", len(facts), tuple(map(str, facts[:EXAMPLES])))], theory)
    prefixes = {prefix: namespace for part in parts[::-1] for prefix, namespace in part.prefixes.items()}
    return Ontology(
        theory,
        facts,
        prefixes,
        classes,
        stored - classes,
        report,
        is_owl=False,
        auxiliary=frozenset(predicate for predicate in classes if predicate.name.startswith(AUXILIARY)),
    )
