"""From a query as a web page or a word processor gives it to one that the grammar takes, of the same length."""

import re

from sparql.tree import Source

_SPACES = "\x85\xa0\u2000-\u200b\u2028\u2029\u202f\u205f\u2060\u3000"
_CURLY = "\u2018-\u201f"
_ODD = re.compile(f"[{_SPACES}{_CURLY}]")
_TOKEN = re.compile(
    "|".join(
        [
            r'"""(?:"{0,2}(?:[^"\\]|\\.))*+"""',
            r"'''(?:'{0,2}(?:[^'\\]|\\.))*+'''",
            r'"(?:[^"\\\n\r]|\\.)*+"',
            r"'(?:[^'\\\n\r]|\\.)*+'",
            # After a comparison such a space is a space, but after a scheme it is part of the IRI.
            r'<[A-Za-z][\w+.-]*+:[^<>"{}|^`\x00-\x20]*+>',
            rf'<[^<>"{{}}|^`\x00-\x20{_SPACES}]*+>',
            r"#[^\r\n]*|\\.",
            f"(?P<space>[{_SPACES}])|(?P<curly>[{_CURLY}])",
        ]
    ),
    re.DOTALL,
)


def with_plain_spaces(source: Source) -> Source:
    r"""Non-breaking and other Unicode spaces become plain ones, except in strings, IRIs and comments.

    >>> with_plain_spaces(Source('ASK\xa0{ ?x ?p "10\xa0kg" }')).text
    'ASK { ?x ?p "10\xa0kg" }'
    """

    def plain(token: re.Match[str]) -> str:
        if token["curly"]:
            cause = f"{token[0]} is a curly quote, as word processors write them"
            raise source.error(token.start(), cause, "put a string between straight quotes, \" or '")
        return " " if token["space"] else token[0]

    return Source(_TOKEN.sub(plain, source.text), source.file) if _ODD.search(source.text) else source
