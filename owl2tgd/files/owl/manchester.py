"""From Manchester syntax to N-Triples: py-horned-owl turns it into functional syntax first."""

import json
import os
import re
import subprocess
import sys
from collections import deque
from collections.abc import Iterator
from pathlib import Path

from owl2tgd.errors import InputError, LimitError
from owl2tgd.files import iris, limits
from owl2tgd.files.document import Document
from owl2tgd.files.nesting import check_nesting, too_deep
from owl2tgd.files.owl.functional import read_functional
from owl2tgd.files.owl.triples import TripleWriter
from rewrite.spelling import STANDARD_PREFIXES, XSD

_PROGRAM = Path(__file__).with_name("horned_process.py")
_PANIC = re.compile(r"panicked at [^\n]*\n(.*)")
_THAT = re.compile(
    r"""("[^"\\]*(?:\\.[^"\\]*)*"|<([A-Za-z][\w+.-]*:/[^<>\n]*)>|<[^<>\s]*>|\#[^\n]*)|(?<=\s)that(?=[\s(])""", re.DOTALL
)
_FLOAT_SUFFIX = re.compile(rf'(?<=[0-9])[fF](?="\^\^<{XSD}float>)')
_PREAMBLE = "".join(f"Prefix: {prefix}: <{iri}> " for prefix, iri in STANDARD_PREFIXES.items()) + "\n"


def read_manchester(document: Document, prefixes: dict[str, str], writer: TripleWriter) -> Iterator[bytes]:
    """Blocks of N-Triples, short of the writer's last. Adds the file's prefixes to those given."""

    def respell(match: re.Match[str]) -> str:
        if match[2] and iris.escape(match[2]) != match[2]:
            line = text.count("\n", 0, match.start()) + 1 if writer.repairs.is_new("iri") else None
            return f"<{writer.repairs.iri(match[2], line)}>"
        return match[1] or "and "

    text = document.text().replace("\r", "\n") + "\n"
    # py-horned-owl does not know `that`, the other word for `and`, and takes the f of `1.5f` for part of the number.
    text = _THAT.sub(respell, text)
    deque(check_nesting([text.encode()], document.name, angles=False), maxlen=0)
    result = json.loads(_run(_PREAMBLE + text, document))
    if "error" in result:
        raise _explain(result["error"], document, _PREAMBLE, text)
    prefixes.update(sorted(result["prefixes"].items()))
    return read_functional(_FLOAT_SUFFIX.sub("", result["text"]), document, {}, writer, has_lines=False)


def _run(text: str, document: Document) -> bytes:
    seconds = limits.CONVERSION_SECONDS * (1 + document.size // limits.MIB)
    try:
        process = subprocess.run(
            [sys.executable, "-P", _PROGRAM],
            input=text.encode(),
            capture_output=True,
            timeout=seconds,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        )
    except subprocess.TimeoutExpired:
        raise LimitError(
            f"{document.name}: took over {seconds:g} seconds to read, the limit for its size; save it in another syntax"
        ) from None
    except OSError as error:
        raise InputError(f"cannot start its reader: {error}", file=document.name) from None
    if process.returncode == 0:
        return process.stdout
    errors = process.stderr.decode(errors="replace").strip()
    if process.returncode < 0 and ("overflowed its stack" in errors or not errors) and process.returncode != -9:
        raise too_deep(document.name)
    cause = panic[1] if (panic := _PANIC.search(errors)) else errors.rpartition("\n")[2] or "it was killed"
    raise InputError(f"py-horned-owl failed on it: {cause[:200]}", file=document.name, hint="save it in another syntax")


def _explain(message: str, document: Document, preamble: str, text: str) -> InputError:
    """Put py-horned-owl's debugging output into words."""
    name, invalid = document.name, f"invalid {document.syntax.value}"
    if place := re.search(r"line_col: \w+\(\((\d+), (\d+)\)", message):
        line, column = int(place[1]) - preamble.count("\n"), int(place[2])
        found = "".join(text.split("\n")[line - 1 : line])[column - 1 :].strip()
        cause = f"{found[:40]!r} cannot stand here" if found else "something is missing here"
        return InputError(f"{invalid}: {cause}", file=name, line=line, column=column)
    reason = quoted[1] if (quoted := re.search(r'"((?:[^"\\]|\\.)*)"', message)) else message[:200]
    if span := re.search(r"ByteSpan\((\d+)\.\.(\d+)\)", message):
        data = (preamble + text).encode()
        line, found = data.count(b"\n", len(preamble), int(span[1])) + 1, data[int(span[1]) : int(span[2])].decode()
        if "prefix" in reason:
            prefix = found.partition(":")[0] if ":" in found else ""
            return InputError(
                f"unknown prefix {prefix}: in {found}", file=name, line=line, hint="declare it with Prefix:"
            )
        return InputError(f"{invalid}: {reason}", file=name, line=line)
    return InputError(f"{invalid}: {reason}", file=name)
