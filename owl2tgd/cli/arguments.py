"""Takes a command line and gives its arguments. Every flag is declared here, and nothing heavy is imported."""

import argparse
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from typing import Any

from owl2tgd.version import __version__

_FILE = {"bash": "_shtab_compgen_files", "zsh": "_files", "tcsh": "f"}
_SHELLS = ("bash", "zsh", "tcsh")

_FLAGS: dict[str, dict[str, Any]] = {
    "ontology": {"metavar": "ONTOLOGY", "help": "an OWL file in any syntax, or DLGP rules"},
    "query": {"metavar": "QUERY", "help": "SPARQL or DLGP: a file, - for standard input, or the text itself"},
    "data": {"metavar": "DATA", "nargs": "*", "help": "RDF or DLGP files, folders, or - for standard input"},
    "--db": {"metavar": "TARGET", "help": "a DuckDB file, or a postgresql://, spark: or endpoint URL; DATA is added"},
    "--layout": {"choices": ("store", "tables"), "default": "store", "help": "tables: one for each class and property"},
    "--mapping": {"metavar": "FILE", "help": "R2RML, .obda or TOML that maps existing tables to RDF"},
    "--dialect": {"choices": ("duckdb", "postgres", "sqlite", "spark"), "help": "the SQL dialect (default: duckdb)"},
    "--views": {"action": "store_true", "help": "write SQL as view definitions, not as one statement"},
    "--method": {"choices": ("auto", "compact", "gs", "ucq"), "default": "auto", "help": "the rewriter"},
    "--encoding": {"choices": ("wide", "reduced", "bits"), "help": "the form of gs's program (default: reduced)"},
    "--steps": {"type": int, "metavar": "N", "help": "the length of the chase sequences that gs considers"},
    "--semantics": {
        "choices": ("certain", "w3c", "stated"),
        "default": "certain",
        "help": "w3c: no variable is existential; stated: the triples as written, with no inference and no check",
    },
    "--timeout": {"type": float, "metavar": "SECONDS", "help": "give up after this long, not counting the load"},
    "--no-check": {"dest": "check", "action": "store_false", "help": "skip the consistency check"},
    "--profile": {
        "choices": ("ql", "horn", "dl-lite"),
        "default": "ql",
        "help": "horn: also OWL 2 RL and EL, by recursion in the store; dl-lite: also ⊓ on the left, and keys",
    },
    "--strict": {"action": "store_true", "help": "refuse an ontology that cannot be used in full"},
    "--catalog": {"metavar": "FILE", "help": "an XML catalog that says where imports are"},
    "--fetch-imports": {"action": "store_true", "help": "download imports that are not found on disk"},
    "--charset": {"metavar": "NAME", "help": "the code page of files that are not UTF-8 and do not say so"},
}
_PATHS = ("ontology", "query", "data", "--db", "--mapping", "--catalog")

_READING = ("--profile", "--strict", "--catalog", "--fetch-imports", "--charset")
_STORE = ("--db", "--layout", "--mapping", "--timeout")
_METHOD = ("--method", "--encoding", "--steps", "--semantics")
_SQL = ("--dialect", "--views")


def _translate(parser: ArgumentParser) -> None:
    _add(parser, "ontology")
    parser.add_argument("--to", choices=("dlgp", "json"), default="dlgp", help="the output (default: dlgp)")
    parser.add_argument("--report", action="store_true", help="print what became of each axiom, not the rules")


def _rewrite(parser: ArgumentParser) -> None:
    _add(parser, "ontology", "query")
    languages = ("datalog", "sql", "sparql", "fo")
    parser.add_argument("--to", choices=languages, default="datalog", help="the output (default: datalog)")
    parser.add_argument("--per-pattern", action="store_true", help="write SQL for each basic graph pattern by itself")
    parser.add_argument("--stats", action="store_true", help="give rules, atoms, arity, depth and time")
    _add(parser, *_METHOD, *_SQL, "--layout", "--mapping", "--timeout")
    _add(parser, "--db", help="with --mapping, the database whose keys and types the SQL may rely on")


def _answer(parser: ArgumentParser) -> None:
    _add(parser, "ontology", "query", "data")
    formats = ("table", "tsv", "csv", "json", "xml", "ntriples", "turtle")
    parser.add_argument("--format", choices=formats, help="default: table on a terminal, tsv in a pipe")
    parser.add_argument("--show-witness", action="store_true", help="with gs, print each answer's chase sequence")
    _add(parser, "--no-check", *_METHOD, *_STORE)


def _check(parser: ArgumentParser) -> None:
    _add(parser, "ontology", "data")
    parser.add_argument("--to", choices=("ucq", "datalog", "sql", "sparql"), help="print the check, and do not run it")
    parser.add_argument("--explain", action="store_true", help="prove each violation and unsatisfiable class")
    parser.add_argument("--format", choices=("text", "json", "dot"), default="text", help="the output (default: text)")
    _add(parser, *_SQL, *_STORE, "--steps")


def _load(parser: ArgumentParser) -> None:
    _add(parser, "data", nargs="+")
    _add(parser, "--db", required=True, help="a DuckDB file, or a postgresql:// or spark: URL; made if it is missing")
    _add(parser, "--charset")


def _bootstrap(parser: ArgumentParser) -> None:
    _add(parser, "--db", required=True, help="a DuckDB or SQLite file, or a postgresql:// URL")
    base = "http://example.org/db/"
    parser.add_argument("--base", default=base, metavar="IRI", help=f"what all names start with (default: {base})")
    parser.add_argument("--into", default=".", metavar="FOLDER", help="where the two files go (default: here)")


def _materialize(parser: ArgumentParser) -> None:
    _add(parser, "ontology", "data")
    parser.add_argument("--format", choices=("ntriples", "turtle"), default="ntriples", help="default: ntriples")
    _add(parser, "--no-check", "--steps", *_STORE)


def _explain(parser: ArgumentParser) -> None:
    _add(parser, "ontology", "query", "data")
    what = "the tuple to explain, such as x=:ann; give it once for each variable (default: the first few answers)"
    parser.add_argument("--answer", action="append", default=[], metavar="VARIABLE=TERM", help=what)
    parser.add_argument("--format", choices=("text", "json", "dot"), default="text", help="the output (default: text)")
    _add(parser, "--no-check", "--semantics", "--steps", *_STORE)


def _serve(parser: ArgumentParser) -> None:
    _add(parser, "ontology", "data")
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: 127.0.0.1)")
    parser.add_argument("--port", type=int, default=8000, help="default: 8000; 0 takes a free one")
    many: dict[str, Any] = {"action": "append", "default": []}
    parser.add_argument("--cors", metavar="ORIGIN", help="let pages of this site send queries; * for any", **many)
    parser.add_argument("--allow-host", metavar="NAME", help="accept this name in the Host header", **many)
    _add(parser, "--timeout", default=30.0, help="cancel a query after this long (default: 30)")
    for name, default, what in (
        ("--max-rows", 1_000_000, "rows of a result"),
        ("--max-result-bytes", 250_000_000, "bytes of a result"),
        ("--max-request-bytes", 1_000_000, "bytes of a request"),
        ("--max-queries", 16, "queries at once"),
    ):
        parser.add_argument(name, type=int, default=default, metavar="N", help=f"most {what} (default: {default})")
    _add(parser, "--no-check", *_METHOD, "--db", "--layout", "--mapping")


_COMMANDS: dict[str, tuple[Callable[[ArgumentParser], None], str, str]] = {
    "translate": (_translate, "print an ontology as rules and constraints", "university.owl --report"),
    "rewrite": (_rewrite, "compile the ontology into a query", "university.owl teachers.rq --to sql"),
    "answer": (_answer, "print the certain answers to a query", "university.owl teachers.rq people.ttl"),
    "check": (_check, "find the facts that violate the ontology", "university.owl people.ttl --explain"),
    "load": (_load, "add data to a store, to query it often", "people.ttl courses.nt.gz --db kg.duckdb"),
    "bootstrap": (_bootstrap, "write a first mapping and ontology for a database", "--db shop.sqlite"),
    "materialize": (_materialize, "print the entailed triples", "university.owl people.ttl > closed.nt"),
    "explain": (
        _explain,
        "show why a tuple is an answer, or is not",
        "university.owl teachers.rq people.ttl --answer x=:ann",
    ),
    "serve": (_serve, "run a SPARQL endpoint, with a page to try it on", "university.owl people.ttl --port 8000"),
}


def _add(parser: ArgumentParser, *names: str, **changes: Any) -> None:
    for name in names:
        action = parser.add_argument(name, **_FLAGS[name] | changes)
        if name in _PATHS:
            action.complete = _FILE  # type: ignore[attr-defined]


class _Completion(argparse.Action):
    def __call__(self, parser: ArgumentParser, _: Namespace, shell: Any, option: str | None = None) -> None:
        import shtab

        print(shtab.complete(parser, shell))
        parser.exit()


def build_parsers() -> tuple[ArgumentParser, dict[str, ArgumentParser]]:
    """The parser of the whole line, and each command's. Flags are never abbreviated, so that more can be added."""
    style: dict[str, Any] = {"formatter_class": argparse.RawDescriptionHelpFormatter, "allow_abbrev": False}
    parser = ArgumentParser(
        prog="owl2tgd",
        description="Certain answers to SPARQL queries under OWL 2 QL ontologies, by rewriting.",
        epilog=f"example:\n  owl2tgd answer {_COMMANDS['answer'][2]}\n\n"
        "exit status: 0 done, 1 inconsistent, 2 bad input or usage, 3 a limit was hit or the store failed",
        **style,
    )
    parser.add_argument("--version", action="version", version=f"owl2tgd {__version__}")
    parser.add_argument("--completion", action=_Completion, choices=_SHELLS, help="print a script for the shell")
    _add_verbosity(parser)
    parser.set_defaults(verbosity=0)
    choices = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, (declare, summary, example) in _COMMANDS.items():
        description, epilog = f"{summary[0].upper()}{summary[1:]}.", f"example:\n  owl2tgd {name} {example}"
        command = choices.add_parser(name, help=summary, description=description, epilog=epilog, **style)
        declare(command)
        _add(command, *(() if name in ("load", "bootstrap") else _READING))
        _add_verbosity(command)
    return parser, choices.choices


def _add_verbosity(parser: ArgumentParser) -> None:
    level: dict[str, Any] = {"dest": "verbosity", "action": "store_const", "default": argparse.SUPPRESS}
    parser.add_argument("-q", "--quiet", const=-1, help="say nothing but errors", **level)
    parser.add_argument("-v", "--verbose", const=1, help="say what each phase took", **level)


def parse_arguments(argv: Sequence[str] | None = None) -> Namespace:
    """Flags may stand between the files, which argparse allows only within one command."""
    words = list(sys.argv[1:] if argv is None else argv)
    parser, commands = build_parsers()
    start = next((n for n, word in enumerate(words) if word not in ("-q", "--quiet", "-v", "--verbose")), None)
    if start is None or words[start] not in commands:
        return parser.parse_args(words or ["--help"])
    command = words.pop(start)
    return commands[command].parse_intermixed_args(words, Namespace(command=command, verbosity=0))
