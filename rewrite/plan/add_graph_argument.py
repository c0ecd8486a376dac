"""Make a program answer for each graph by itself, in one run.

From `goal(X) :- <p>(X, Y), q(Y).` and `q(:a).` comes `goal(X, G) :- <p>(X, Y, G), q(Y).`, as facts hold in every graph.
"""

from dataclasses import replace

from rewrite.logic import GRAPH, Atom, Kind, Predicate, Variable
from rewrite.names import Names
from rewrite.program import Program, Rule

_GRAPH = Variable("the graph")


def add_graph_argument(program: Program) -> Program:
    """The goal, and each predicate that depends on the data, get the graph as their last argument."""
    definitions = program.definitions()
    names, varying = Names(predicate.name for predicate in definitions), set[Predicate]()

    def varies(atom: Atom) -> bool:
        return atom.predicate.kind is Kind.STORED or atom.predicate in varying

    def widened(atom: Atom) -> Atom:
        return replace(atom.predicate, arity=len(atom.terms) + 1)(*atom.terms, _GRAPH) if varies(atom) else atom

    rules: list[Rule] = []
    for predicate, own in definitions.items():
        reading = [rule for rule in own if any(map(varies, rule.body))]
        steady = [rule for rule in own if not any(map(varies, rule.body))]
        if not reading and predicate != program.goal:
            rules += own
            continue
        varying.add(predicate)
        rules += [Rule(widened(rule.head), tuple(map(widened, rule.body))) for rule in reading]
        if steady:
            everywhere = names.predicate(f"{predicate.name}_everywhere", predicate.arity)
            terms = [Variable(f"x{place}") for place in range(predicate.arity)]
            rules += [Rule(everywhere(*rule.head.terms), rule.body) for rule in steady]
            rules.append(Rule(widened(predicate(*terms)), (everywhere(*terms), GRAPH(_GRAPH))))
    return Program(tuple(rules), replace(program.goal, arity=program.goal.arity + 1), warnings=program.warnings)
