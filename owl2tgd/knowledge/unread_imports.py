"""Takes an ontology and a store, and gives what the data imports that neither of them holds."""

from owl2tgd.ontology import Ontology
from owl2tgd.ontology.vocabulary import binary, owl, spell, unary
from owl2tgd.stores.store import Store
from rewrite.logic import Atom, Kind, Predicate, Variable
from rewrite.program import Program, Rule

_IMPORTS, _VERSION, _ONTOLOGY = binary(owl("imports")), binary(owl("versionIRI")), unary(owl("Ontology"))


def unread_imports(ontology: Ontology, store: Store) -> list[str]:
    """An import that the ontology has too is left out: it was read, or has a warning of its own."""
    if _IMPORTS not in (store.predicates() or ()):
        return []
    x, y, goal = Variable("x"), Variable("y"), Predicate("name", 1, Kind.DERIVED)

    def named(*atoms: Atom) -> set[str]:
        return {name for (name,) in store.select(Program(tuple(Rule(goal(y), (atom,)) for atom in atoms), goal))}

    known = {name for name, _, kind in ontology.triples if kind == spell(_ONTOLOGY)}
    known |= {name for _, verb, name in ontology.triples if verb in (spell(_IMPORTS), spell(_VERSION))}
    known |= {str(fact.terms[1]) for fact in ontology.stated if fact.predicate in (_IMPORTS, _VERSION)}
    return sorted(named(_IMPORTS(x, y)) - named(_ONTOLOGY(y), _VERSION(x, y)) - known)
