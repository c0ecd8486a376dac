"""A program that reads Manchester syntax on standard input, and writes its axioms in functional syntax, as JSON.

It runs apart, because py-horned-owl overflows its stack on a deep expression, which kills the process.
"""

import json
import sys


def convert(text: str) -> dict[str, object]:
    import pyhornedowl
    from pyhornedowl.model import DocIRI, OntologyID

    try:
        ontology = pyhornedowl.open_ontology_from_string(text, "omn")
    except ValueError as error:
        return {"error": str(error)}
    names = [f"<{name}>" for name in (ontology.get_iri(), ontology.get_version_iri()) if name]
    axioms = sorted(
        str(each) for each in ontology.get_components() if not isinstance(each.component, DocIRI | OntologyID)
    )
    return {"text": "\n".join(["Ontology(", *names, *axioms, ")"]), "prefixes": dict(iter(ontology.prefix_mapping))}


if __name__ == "__main__":
    json.dump(convert(sys.stdin.buffer.read().decode()), sys.stdout)
