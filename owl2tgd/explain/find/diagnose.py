"""Takes a pattern and values with which it has no match, and gives the triple patterns that are to blame."""

from collections.abc import Collection, Sequence

from owl2tgd.explain.find.solutions import Values
from owl2tgd.explain.proof.match import Conjunction, parts
from owl2tgd.explain.show.account import Finding
from owl2tgd.explain.show.wording import Wording, listed
from owl2tgd.knowledge.request import Request
from owl2tgd.knowledge.run import certain_answers
from rewrite.algebra.nodes import Graphs
from rewrite.logic import Atom, Query, Term, variables


def diagnose(
    query: Query, values: Values, request: Request, graphs: Graphs, wording: Wording
) -> tuple[list[Finding], list[Atom], list[str]]:
    """A finding for each atom, the atoms to blame, and notes.

    Those are to blame that have no match alone. Among the rest, so is a minimal set of each part that has none.
    """

    def holds(atoms: Sequence[Atom], named: Collection[Term] = query.answer) -> bool:
        answer = tuple(variable for variable in variables(atoms) if variable in named)
        among = {variable: [values[variable]] for variable in answer if variable in values}
        return any(
            True for _ in certain_answers(request, Query(answer, tuple(atoms)), graphs=graphs, limit=1, among=among)
        )

    failing: list[Conjunction] = [(atom,) for atom in query.atoms if not holds([atom])]
    bound = {atom.substitute(values): atom for atom in query.atoms if (atom,) not in failing}
    for part in parts(bound):
        core = [bound[atom] for atom in part]
        if len(core) > 1 and not holds(core):
            for atom in reversed(core):
                rest = [other for other in core if other != atom]
                pieces = [[bound[a] for a in piece] for piece in parts(a.substitute(values) for a in rest)]
                if atom in core:
                    core = next((piece for piece in pieces if len(piece) > 1 and not holds(piece)), core)
            failing.append(tuple(core))

    def show(atom: Atom) -> str:
        return wording.atom(atom.substitute(values))

    findings = {atom: Finding(show(atom), "matched", "has a match") for atom in query.atoms}
    notes = []
    for atoms in failing:
        for atom in atoms:
            others = listed([show(other) for other in atoms if other != atom])
            findings[atom] = (
                Finding(show(atom), "conflicting", f"has a match, but none together with {others}")
                if others
                else Finding(show(atom), "unmatched", "has no match")
            )
        unnamed = [str(v) for v in variables(atoms) if v in query.answer and v not in values]
        if unnamed and holds(atoms, values):
            notes.append(
                f"There is a match for {listed([show(atom) for atom in atoms])} with an individual that the ontology "
                f"only implies, but this query needs a name for {listed(unnamed)}."
            )
    return list(findings.values()), [atom for atoms in failing for atom in atoms], notes
