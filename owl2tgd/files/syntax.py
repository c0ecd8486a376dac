"""From the start of a file to its syntax. The extension decides only where the content fits two."""

import re
from enum import Enum
from itertools import islice

from owl2tgd.errors import InputError
from owl2tgd.files.unpack import unpacked_name
from rewrite.spelling import RDF


class Syntax(Enum):
    RDF_XML = "RDF/XML"
    TURTLE = "Turtle"  # TriG too, which only adds to it
    N_TRIPLES = "N-Triples"
    N_QUADS = "N-Quads"
    JSON_LD = "JSON-LD"
    OWL_XML = "OWL/XML"
    FUNCTIONAL = "OWL functional syntax"
    MANCHESTER = "Manchester syntax"
    OBO = "OBO"
    DLGP = "DLGP"


ARGUMENTS_ORDER = "the order of the arguments is ONTOLOGY QUERY [DATA ...]"

_COMMENTS = re.compile(r"(?:\s+|[#%][^\r\n]*|!(?!\s*:-)[^\r\n]*)*")
_DIRECTIVES = re.compile(r"(?:\s+|[#%][^\r\n]*|@?(?:prefix|base)\s[^<\r\n]*<[^>]*>(?:[ \t]*\.)?)*", re.IGNORECASE)
_MARKUP = re.compile(r"""<[?!]|<[\w.:-]+\s+[\w.:-]+\s*=|<(?:html|head|body|title|h1|Ontology|Error)\s*/?>""", re.I)
_TAG = re.compile(r"""<!--.*?(?:-->|\Z)|<!ENTITY(?:[^"'>]|"[^"]*"|'[^']*')*|<([\w.-]+:)?([\w.-]+)([^<>]*)""", re.S)
_OPENINGS = {
    Syntax.JSON_LD: re.compile(r"""\{\s*(?:"|\}\s*\Z)|\[\s*(?:\{|\]\s*\Z)"""),
    Syntax.FUNCTIONAL: re.compile(r"(?:Prefix|Ontology)(?:\s|#[^\r\n]*+)*\("),
    Syntax.MANCHESTER: re.compile(r"(?:Prefix|Ontology|Class|(?:Object|Data|Annotation)Property|Individual):(?:\s|\Z)"),
    Syntax.OBO: re.compile(
        r"format-version:|\[(?:Term|Typedef|Instance)\]\s*[\r\n]\s*[\w-]+:\s"
        r"|(?:data-version|ontology|date|saved-by|auto-generated-by|default-namespace|remark|idspace|import):\s"
    ),
}
_DLGP = re.compile(
    r"@(?:facts|rules|queries|constraints|top|una)\b"
    r"|(?:\[[^\]\r\n]*\]\s*)?(?:[?!]\s*:-|\?\s*\(|(?:<[^>\s]*>|[\w:.-]+)\()"
)
_QUERY = re.compile(r"(?:SELECT|ASK|CONSTRUCT|DESCRIBE)[\s{*]", re.IGNORECASE)
_NODE = r"(?:<[A-Za-z][\w+.-]*:[^>]*>|_:[^\s<:]+)"
_STATEMENT = re.compile(
    rf"""{_NODE}\s*{_NODE}\s*(?:{_NODE}|"[^"\\]*(?:\\.[^"\\]*)*"(?:@[\w-]+|\^\^<[^>]*>)?)\s*({_NODE})?\s*\.\s*(?:#.*)?"""
)


def tell_syntax(head: str, name: str) -> Syntax:
    """The syntax of a file that starts so. What fits no other is Turtle, whose parser will say what is wrong.

    >>> tell_syntax("Prefix(:=<http://example.org/>) Ontology()", "pets.owl")
    <Syntax.FUNCTIONAL: 'OWL functional syntax'>
    """
    extension = unpacked_name(name).lower().rpartition(".")[2]
    text = _after(_COMMENTS, head)
    if _MARKUP.match(text):
        return _tell_xml(text, name, extension)
    for syntax, opening in _OPENINGS.items():
        if opening.match(text):
            return syntax
    body = _after(_DIRECTIVES, text)
    if _DLGP.match(body):
        return Syntax.DLGP
    if _QUERY.match(body):
        raise InputError("this is a SPARQL query, not an ontology or data", file=name, hint=ARGUMENTS_ORDER)
    if text.startswith("version https://git-lfs"):
        raise InputError("this is a Git LFS pointer, not the file itself", file=name, hint="run git lfs pull")
    if text.startswith("```"):
        raise InputError("starts with a Markdown code fence", file=name, hint="remove the lines of backticks")
    if text.startswith(("//", "/*")):
        raise InputError("starts with a comment that neither JSON nor Turtle allows", file=name, hint="remove it")
    if extension in ("dlgp", "dlp") and not _STATEMENT.match(body) and not re.search(r"@prefix.*>\s*\.", text):
        return Syntax.DLGP
    return _tell_lines(text, extension)


def _after(skipped: re.Pattern[str], text: str) -> str:
    match = skipped.match(text)
    return text[match.end() :] if match else text


def _tell_xml(text: str, name: str, extension: str) -> Syntax:
    root = next((tag for tag in _TAG.finditer(text) if tag[2]), None)
    if root is None:
        return Syntax.RDF_XML
    is_html = root[2].lower() in ("html", "head", "body", "title", "h1") and not (root[1] and RDF in text)
    if is_html or text[:14].lower() == "<!doctype html":
        title = re.search(r"<title[^>]*>([^<]{1,100})<", text, re.IGNORECASE)
        cause = "this is an HTML page" + (f' titled "{" ".join(title[1].split())}"' if title else "")
        raise InputError(f"{cause}, not an ontology or data", file=name, hint="download the raw file again")
    if root[2] == "Ontology":
        # RDF/XML needs no rdf:RDF around a single node. Its properties are in lower case, unlike all of OWL/XML.
        child = next((tag[2] for tag in _TAG.finditer(text, root.end()) if tag[2]), "")
        is_node = child[:1].islower() or re.search(r":(?:about|ID|nodeID)\s*=", root[3])
        return Syntax.RDF_XML if is_node else Syntax.OWL_XML
    if root[2] == "RDF" or RDF in text or (extension in ("rdf", "rdfs", "owl") and "xmlns" in root[3]):
        return Syntax.RDF_XML
    raise InputError(f"this is XML with the root element <{root[2]}>, and neither RDF/XML nor OWL/XML", file=name)


def _tell_lines(text: str, extension: str) -> Syntax:
    lines = (line[0] for line in re.finditer(r"[^\s][^\r\n]*", text) if not line[0].startswith("#"))
    statements = [_STATEMENT.fullmatch(line) for line in islice(lines, 20)]
    if any(statement and statement[1] for statement in statements):
        return Syntax.N_QUADS
    if not statements or not statements[0] or extension in ("ttl", "trig"):
        return Syntax.TURTLE
    if extension == "nq":
        return Syntax.N_QUADS
    return Syntax.N_TRIPLES if all(statements) or extension == "nt" else Syntax.TURTLE
