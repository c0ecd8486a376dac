"""What programs may rely on. Lines may be added to `public_surface.txt`; changing or removing one breaks a promise.

`python -m tests.test_public_surface` prints the present surface.
"""

import dataclasses
import inspect
from importlib.metadata import distribution
from pathlib import Path

import owl2tgd
from owl2tgd.cli.arguments import build_parsers
from owl2tgd.results.result import Result
from rewrite.program import Size


def parameters(name, function):
    """A line for each, so that a new optional one changes no other line."""
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        if each.name != "self":
            place = "keyword" if each.kind is each.KEYWORD_ONLY else f"at {position}"
            yield f"{name}({each.name}) {place}" + ("" if each.default is each.empty else f" = {each.default!r}")


def members(name, cls):
    inner = {
        base for base in cls.__mro__ if base.__module__.startswith("owl2tgd") and base.__name__ not in dir(owl2tgd)
    }
    yield f"{name} < {next(base for base in cls.__mro__[1:] if base not in inner).__name__}"
    if dataclasses.is_dataclass(cls):
        yield from (f"{name}.{field.name}" for field in dataclasses.fields(cls) if field.name[0] != "_")
    for attribute, value in vars(cls).items():
        is_constructor = attribute == "__init__" and cls is owl2tgd.Reasoner
        if (attribute[0] != "_" or is_constructor) and (inspect.isfunction(value) or isinstance(value, property)):
            yield f"{name}.{attribute}"
            yield from parameters(f"{name}.{attribute}", value) if inspect.isfunction(value) else ()


def flags(name, parser):
    positionals = [action for action in parser._actions if not action.option_strings]
    for position, action in enumerate(positionals):
        yield f"{name} at {position}: {action.metavar} {action.nargs or 1}"
    for action in parser._actions:
        for flag in action.option_strings:
            has_default = action.nargs != 0 and action.default not in (None, [])
            yield f"{name} {flag}" + (" VALUE" if action.nargs != 0 else "") + f" = {action.default}" * has_default
            yield from (f"{name} {flag} {choice}" for choice in action.choices or ())


def surface():
    for name in owl2tgd.__all__:
        yield from members(name, getattr(owl2tgd, name))
    yield from members("Result", Result)
    yield from members("Size", Size)
    parser, commands = build_parsers()
    yield from flags("owl2tgd", parser)
    for name, command in commands.items():
        yield from flags(f"owl2tgd {name}", command)
    yield from (f"entry point {each.group}: {each.name}" for each in distribution("owl2tgd").entry_points)


def test_the_surface_is_as_pinned():
    assert sorted(surface()) == Path(__file__).with_name("public_surface.txt").read_text().splitlines()


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
