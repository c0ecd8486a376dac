"""Make a program read each stored `owl:sameAs` in both directions."""

from dataclasses import replace

from owl2tgd.ontology import vocabulary as v
from rewrite.logic import INDIVIDUAL, TRIPLE, Constant, Origin, Tgd, Variable
from rewrite.plan.add_facts import extend_stored
from rewrite.program import Program, Rule

SAME_AS = v.binary(v.SAME_AS)
_X, _Y = Variable("x"), Variable("y")
SYMMETRY = Tgd((SAME_AS(_X, _Y),), (SAME_AS(_Y, _X),), Origin("owl:sameAs is symmetric"))


def mirror_same_as(program: Program, *, as_triples: bool) -> Program:
    """With `as_triples`, also where it reads triples of any property."""
    read = [each for each in program.stored() if each == SAME_AS or (as_triples and each == TRIPLE)]
    if not read:
        return program
    program, unions = extend_stored(program, read, "both_ways")
    heads = (union(_Y, _X) if union.arity == 2 else union(_Y, Constant(v.SAME_AS), _X) for union in unions)
    return replace(program, rules=(*program.rules, *(Rule(head, (SAME_AS(_X, _Y), INDIVIDUAL(_Y))) for head in heads)))
