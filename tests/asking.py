"""A store with a few facts, whose answers come as lines of short terms."""

import io
import re
import warnings
from dataclasses import replace

from owl2tgd.results.answers import Truth
from owl2tgd.service import Options, Service
from rewrite.deadline import NEVER
from rewrite.spelling import STANDARD_PREFIXES, abbreviate

PREFIXES = {"": "http://example.org/", **STANDARD_PREFIXES}
PROLOGUE = "".join(f"PREFIX {prefix}: <{namespace}> " for prefix, namespace in PREFIXES.items())


class Asked:
    """The data is TriG and the ontology Turtle, both without their prefixes."""

    def __init__(self, data, ontology="", deadline=NEVER, **options):
        with warnings.catch_warnings(action="ignore"):
            self.service = Service(io.StringIO(PROLOGUE + ontology), Options(**{"check": False, **options}))
            self.service.attach(None if data is None else io.StringIO(PROLOGUE + data))
        self.deadline, self.warnings = deadline, []

    def answer(self, text, semantics=None, **options):
        request = replace(self.service.request(self.warnings.append, semantics=semantics), deadline=self.deadline)
        return self.service.answer(self.service.read(text, PREFIXES), request, **options)

    def rows(self, text, **options):
        """The truth value, or the rows of spellings."""
        answers = self.answer(text, **options)
        return answers.value if isinstance(answers, Truth) else list(answers.rows)

    def ask(self, text, **options):
        """The truth value, or each row as a line, with `-` for an unbound variable, and short blank node labels."""
        rows = self.rows(text, **options)
        if isinstance(rows, bool):
            return rows
        lines, made = [" ".join(abbreviate(term or "-", PREFIXES) for term in row) for row in rows], {}
        numbered = (
            re.sub(r"_:new\w+", lambda new: f"_:new{made.setdefault(new[0], len(made) + 1)}", each) for each in lines
        )
        return [re.sub(r"_:b[0-9a-f]{16}_", "_:", each) for each in numbered]

    def close(self):
        self.service.base.close()
