"""`owl2tgd rewrite`: an ontology and a query in, one query that needs no reasoner out."""

import sys
import time
from argparse import Namespace

from owl2tgd.cli.console import Console
from owl2tgd.cli.inputs import open_service, read_query, sql_options
from owl2tgd.errors import InputError
from owl2tgd.rewriting import Rewriting


def run(arguments: Namespace, console: Console) -> int:
    for_sql = {**sql_options(arguments), "per_pattern": arguments.per_pattern}
    if arguments.db and arguments.to != "sql":
        raise InputError("--db applies to SQL", hint="add --to sql")
    if arguments.per_pattern and arguments.to != "sql":
        raise InputError("--per-pattern applies to SQL", hint="add --to sql")
    service = open_service(arguments, console, with_data=False)
    question = read_query(service, arguments.query)
    request, started = service.request(), time.perf_counter()
    rewriting = Rewriting(question, request)
    seconds = time.perf_counter() - started
    console.phase(f"rewrote the query by {request.method_name}")
    writers = {"datalog": rewriting.to_datalog, "sparql": rewriting.to_sparql, "fo": rewriting.to_fo}
    sys.stdout.write(rewriting.to_sql(**for_sql) if arguments.to == "sql" else writers[arguments.to]())
    if arguments.stats:
        size = rewriting.size
        figures = f"rules: {size.rules}, atoms: {size.atoms}, arity: {size.arity}, depth: {size.depth}"
        sys.stdout.flush()
        console.say(f"method: {request.method_name}, {figures}, time: {1000 * seconds:.1f} ms", always=True)
    return 0
