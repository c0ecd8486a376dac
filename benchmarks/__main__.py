"""Runs the benchmarks that are named, or else all of them, one after another."""

import os
import platform
import sys
from importlib import import_module

ALL = (
    "lubm",
    "syntaxes",
    "operators",
    "schema",
    "horn",
    "mappings",
    "rewriting",
    "translate",
    "language",
    "scale",
    "gs",
    "explain",
    "server",
)

if __name__ == "__main__":
    if unknown := [name for name in sys.argv[1:] if name not in ALL]:
        sys.exit(f"there is no benchmark {unknown[0]}; choose among {', '.join(ALL)}")
    names, sys.argv[1:] = sys.argv[1:] or ALL, []
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    for name in names:
        import_module(f"benchmarks.{name}").main()
