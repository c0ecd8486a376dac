"""`owl2tgd bootstrap`: a database in, a mapping and an ontology for it out."""

import shlex
from argparse import Namespace
from contextlib import closing
from pathlib import Path

from owl2tgd.cli.console import Console
from owl2tgd.errors import InputError
from owl2tgd.mappings.bootstrap import bootstrap
from owl2tgd.stores import open_database


def run(arguments: Namespace, console: Console) -> int:
    folder = Path(arguments.into).expanduser()
    mapping, ontology = paths = folder / "mapping.ttl", folder / "ontology.ttl"
    if taken := next((path for path in paths if path.exists()), None):
        raise InputError("exists already", file=str(taken), hint="move it away, or choose another folder with --into")
    with closing(open_database(arguments.db)) as database:
        written = bootstrap(database, arguments.base)
    folder.mkdir(parents=True, exist_ok=True)
    mapping.write_text(written.mapping, encoding="utf-8")
    ontology.write_text(written.ontology, encoding="utf-8")
    # A URL may hold a password.
    target = "URL" if "://" in arguments.db else arguments.db
    command = "owl2tgd", "answer", str(ontology), written.example, "--db", target, "--mapping", str(mapping)
    console.say(f"wrote {mapping} and {ontology}; now try\n  {shlex.join(command)}")
    return 0
