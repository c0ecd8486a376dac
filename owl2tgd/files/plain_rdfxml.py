"""From RDF/XML data to N-Triples by pyoxigraph, for as long as the file keeps to forms that it reads as `rdfxml` does.

That is several times quicker. Plain means: no DTD, and a flat list of named or labelled nodes, whose properties each
hold a text or refer to a node.
"""

import re
from collections.abc import Generator, Iterator
from itertools import islice

from pyoxigraph import RdfFormat, parse, serialize

from owl2tgd.files import limits
from owl2tgd.files.blank_nodes import relabel
from owl2tgd.files.decoding import as_stream
from owl2tgd.files.document import Document
from owl2tgd.files.turtle import BATCH
from rewrite.spelling import RDF

_NAMESPACE = rf"""\s++xmlns(?::(?!rdf=)[\w.-]++)?+="(?!{re.escape(RDF)})[a-z]++:[^"<\s]*+\""""
_COMMENT = r"<!--(?:[^-]++|-(?!-))*+-->"
_ROOT = re.compile(
    rf"""\s*+(?:<\?xml\s[^>]*+>)?+(?:\s|{_COMMENT})*+<rdf:RDF
    (?:{_NAMESPACE}|\s++xmlns:rdf="{re.escape(RDF)}"|\s++xml:base="[^"<\s]*+")*+\s*+>""".encode(),
    re.VERBOSE,
)
_NAME = r"(?:(?!rdf:|xml)[\w:.-]++|rdf:type)"
_TEXT = r"(?:[ \t\n]*+[^<&\x00-\x20][^<\x00-\x08\x0b-\x1f]*+|&(?:lt|gt|amp|quot);[^<\x00-\x08\x0b-\x1f]*+)"
_PROPERTY = rf"""<{_NAME}(?:{_NAMESPACE})?+(?:
      \s++rdf:(?:resource="[^"<\s]*+"|nodeID="[A-Za-z][A-Za-z0-9]*+")\s*+/>
    | (?:\s++rdf:datatype="[^"<\s]++"|\s++xml:lang="[a-zA-Z]{{2,3}}(?:-[a-zA-Z]{{2}})?+")?+>{_TEXT}?+</[^>]++>)"""
_NODE = rf"""<(?:{_NAME}|rdf:Description)(?:{_NAMESPACE})?+
    \s++rdf:(?:about="[^"<\s]*+"|nodeID="[A-Za-z][A-Za-z0-9]*+")\s*+
    (?:/>|>(?:\s*+{_PROPERTY})*+\s*+</[^>]++>)"""
_NODES = re.compile(rf"(?:\s*+(?:{_NODE}|{_COMMENT}))*+".encode(), re.VERBOSE)
_END = re.compile(rf"\s*+</rdf:RDF>(?:\s|{_COMMENT})*+".encode())


def read_plain(document: Document) -> Generator[bytes, None, bool]:
    """Gives blocks of canonical N-Triples, and then whether they were all. Those given are right in either case."""
    is_whole = False

    def batches() -> Iterator[bytes]:
        while block := serialize(islice(parser, BATCH), format=RdfFormat.N_TRIPLES):
            yield block

    def checked() -> Iterator[bytes]:
        nonlocal is_whole
        blocks = document.blocks()
        if not (root := _ROOT.match(rest := next(blocks))):
            return
        start = root.end()
        for block in blocks:
            nodes = _NODES.match(rest := rest + block, start)
            assert nodes
            yield rest[: nodes.end()]
            rest, start = rest[nodes.end() :], 0
            if len(rest) > limits.MIB:
                return
        if is_whole := bool(_END.fullmatch(rest)):
            yield rest

    parser = parse(as_stream(checked()), RdfFormat.RDF_XML, base_iri=document.base)
    try:
        yield from relabel(batches(), document, all_written=True)
    except (SyntaxError, MemoryError):
        return False
    return is_whole
