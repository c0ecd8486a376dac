"""Where the Horn profile would help, and where it falls short itself."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from owl2tgd.knowledge.request import Request
from owl2tgd.knowledge.run import certain_answers, horn_data
from owl2tgd.ontology import Ontology, prepare
from owl2tgd.ontology.report import Entry
from owl2tgd.ontology.translate.ranges import X
from owl2tgd.ontology.translate.translate_axioms import horn_uses_more
from rewrite.logic import Query

_TRIED_AXIOMS = 200


def horn_advice(ontology: Ontology, omitted: Iterable[Entry]) -> str:
    """The end of a warning about those axioms."""
    entries = () if ontology.is_horn else islice(omitted, _TRIED_AXIOMS)
    return "; --profile horn uses more" * any(horn_uses_more(entry, ontology.signature) for entry in entries)


def horn_gaps(request: Request, union: Sequence[Query], *, answering: bool) -> Iterator[str]:
    """The first cause for which the union may lack answers. Unless it is `answering` now, on any data."""
    if not ((recursion := request.base.recursion) and recursion.horn.normal.witnesses):
        return
    own, union = request.own().quiet(), [prepare(request.base.ontology, query) for query in union]
    data = horn_data(own, None) if answering else None
    for gap in recursion.split(union, data.stored if data else None, request.deadline).gaps:
        members = [Query((X,), (trigger(X),)) for trigger in gap.triggers]
        if not data or list(certain_answers(own, members, limit=1)):
            yield f"{gap.origin} {gap.cause}"
            return
    if data and (named := recursion.horn.gaps().constants):
        leaders = recursion.followers(named, data, request.deadline)
        if len({leaders.get(each, each) for each in named}) < len(named):
            yield "implied individuals have fixed values that turn out to be the same"
