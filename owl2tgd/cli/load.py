"""`owl2tgd load`: data in, added to a store for good, all or nothing."""

from argparse import Namespace
from contextlib import closing

from owl2tgd.cli.console import Console
from owl2tgd.files.sources import documents
from owl2tgd.ontology.vocabulary import schema_vocabulary
from owl2tgd.stores import open_store


def run(arguments: Namespace, console: Console) -> int:
    files = documents(arguments.data, encoding=arguments.charset)
    with closing(open_store(arguments.db, write=True)) as store:
        added = store.load(files, progress=console.progress)
        words = schema_vocabulary(store.predicates())
    console.phase("loaded the data")
    if words:
        console.warn(f"the store holds axioms ({', '.join(words)}), which count only if the ontology has them too")
    console.say(f"{added:,} new {'fact' if added == 1 else 'facts'}")
    return 0
