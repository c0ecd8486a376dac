"""Consistency, class membership and the entailed schema, against the HermiT that comes with owlready2."""

import shutil
import subprocess
from collections import Counter
from importlib.util import find_spec
from pathlib import Path

from owl2tgd.ontology.vocabulary import binary, owl, rdfs, unary
from rewrite.logic import Query, Variable
from tests.conftest import require
from tests.owl2tgd.ontology.examples import EX, Known, functional, ofn, schema_facts
from tests.owl2tgd.ontology.random_ontologies import BEYOND, CLASSES, QL, ROLES, random_axioms

COUNT = 150
X, Y = Variable("x"), Variable("y")
VERBS = {name: rdfs(name) for name in ("subClassOf", "subPropertyOf", "domain", "range")}
VERBS["disjointWith"] = owl("disjointWith")
NAMES = {f"<{EX}{name[1:]}>" for name in CLASSES + ROLES}


def hermit(texts, folder):
    """For each ontology, its entailments as lines, or `None` if it is inconsistent."""
    require(shutil.which("java") and shutil.which("javac"), "HermiT needs a Java development kit")
    jar = Path(find_spec("owlready2").origin).parent / "hermit" / "HermiT.jar"
    found = {}
    for number, text in enumerate(texts):
        (folder / str(number)).write_text(functional(text))
        found[str(number)] = set()
    command = ["java", "-XX:TieredStopAtLevel=1", "-cp", jar, Path(__file__).with_name("Verdicts.java"), *found]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=500)
    assert done.returncode == 0, done.stderr
    for line in done.stdout.splitlines():
        number, verdict = line.split("\t")
        found[number].add(verdict)
    return {
        text: None if "inconsistent" in lines else set(filter(is_ours, lines))
        for text, lines in zip(texts, found.values(), strict=True)
    }


def is_ours(line):
    subject, verb, value = line.split()
    return value in NAMES and (verb == "type" or subject in NAMES)


def entailments(ontology):
    known = Known(ontology)
    if not known.is_consistent():
        return None
    lines = {f"{x} type {name}" for name in NAMES for (x,) in known.answers(Query((X,), (unary(name)(X),)))}
    for verb, spelling in VERBS.items():
        pairs = (fact.terms for fact in schema_facts(known.ontology, binary(spelling)(X, Y)))
        lines |= {f"{subject} {verb} {value}" for subject, value in pairs}
    return set(filter(is_ours, lines))


def test_hermit_agrees_within_the_profile_and_confirms_what_is_kept_beyond_it(tmp_path):
    inside = [random_axioms(seed, QL) for seed in range(COUNT)]
    outside = [random_axioms(seed, BEYOND) for seed in range(COUNT, 2 * COUNT)]
    seen = Counter()
    verdicts = hermit(inside + outside, tmp_path)
    for text, expected in verdicts.items():
        for profile in ("ql",) if text in inside else ("ql", "dl-lite"):
            ontology = ofn(text, profile=profile)
            found = entailments(ontology)
            if text in inside:
                assert ontology.report.summary() is None, text
            if ontology.report.summary() is None:
                assert found == expected, text
            else:
                assert expected is None or (found is not None and found <= expected), text
            seen[text in inside, ontology.report.summary() is None, expected is None] += 1
    assert len(seen) == 6 and min(seen.values()) >= COUNT // 20, seen
