"""The limits on input, each well above real use. docs/files.md states them."""

MIB = 1 << 20

UNPACKED_RATIO = 300
"""How many times larger than its compressed bytes a file may grow, once it is past UNPACKED_ALLOWANCE."""

UNPACKED_ALLOWANCE = 64 * MIB

ONTOLOGY_BYTES = 2048 * MIB
"""An ontology is held in memory. Data is streamed, and has no such limit."""

TEXT_BYTES = 64 * MIB
"""A query or a mapping."""

TOKEN_BYTES = 16 * MIB
"""One literal, IRI or XML tag. This is pyoxigraph's own limit."""

NESTING = 1000
"""Brackets or XML elements open at one time."""

XML_ENTITIES = 1000
"""Declared in one file. Expat recurses through entities, so this also bounds its stack."""

CONVERSION_SECONDS = 20.0
"""For each MiB of Manchester syntax that py-horned-owl reads."""

NEIGHBOUR_BYTES = 32 * MIB
"""A larger file in the same folder is searched for an import only if it is named like it."""

DOWNLOAD_BYTES = 512 * MIB
DOWNLOAD_SECONDS = 120.0
DOWNLOADS = 200
