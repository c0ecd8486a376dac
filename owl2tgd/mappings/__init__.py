"""Mapping files to the model of `rewrite.mapping`, and databases to its catalog.

R2RML, .obda or TOML → read_mapping → describe (with sources, catalog) → a bound mapping
"""

import io
import os
import re

from owl2tgd.errors import InputError
from owl2tgd.files.sources import documents, read_text
from rewrite.mapping.model import Mapping

_OBDA = re.compile(r"^\s*\[(Prefix|Source|Mapping|Class|ObjectProperty|DataProperty)Declaration\]", re.MULTILINE)
_TOML = re.compile(r"""(\s*#.*\n)*+\s*(\[\[?\s*["']?[\w.-]+["']?\s*\]|["']?[\w.-]+["']?\s*=|(#.*)?\Z)""")


def read_mapping(path: str | os.PathLike[str], *, charset: str | None = None) -> Mapping:
    """The content tells the language."""
    if not isinstance(path, str | os.PathLike):
        raise InputError("the mapping must be the path of a file")
    file = os.fspath(path)
    text = read_text(file, encoding=charset)
    if not text.strip():
        raise InputError("the mapping is empty", file=file, hint="`owl2tgd bootstrap` writes a first one")
    if _OBDA.search(text):
        from owl2tgd.mappings.obda import read_obda

        return read_obda(text, file)
    if _TOML.match(text):
        from owl2tgd.mappings.toml import read_toml

        return read_toml(text, file)
    from owl2tgd.mappings.r2rml import read_r2rml

    # A pipe cannot be read again.
    return read_r2rml(*documents(file if os.path.isfile(file) else io.StringIO(text), encoding=charset))
