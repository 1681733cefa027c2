"""What is public is exported, and is in the manual."""

import ast
import dataclasses
import inspect
import re
import sys
import typing
from pathlib import Path
from unittest.mock import Mock

import pytest
from pydantic import BaseModel

import exday
from exday import Ledger
from exday.web.server import create_app
from tests.support import ROOT, options_by_command

METHODS = [name for name in vars(Ledger) if not name.startswith("_")]


def manual(page):
    return (ROOT / "docs" / page).read_text("utf-8")


def code_in(text):
    return " ".join(re.findall(r"`([^`\n]+)`", re.sub(r"(?s)```.*?```", "", text)))


def missing(names, text):
    """The names that stand nowhere in the text as code."""
    code = code_in(text)
    return [name for name in names if not re.search(rf"(?<![\w/-]){re.escape(name)}(?![\w/-])", code)]


def imports_for_type_checkers(module):
    tree = ast.parse(Path(module.__file__).read_text("utf-8"))
    blocks = [n for n in tree.body if isinstance(n, ast.If) and ast.unparse(n.test) == "TYPE_CHECKING"]
    return [node for block in blocks for node in block.body]


def hints_of(thing):
    """Its annotations, with the names that its module imports only for type checkers."""
    module = sys.modules[thing.__module__]
    names = dict(vars(module))
    exec(compile(ast.Module(imports_for_type_checkers(module), []), module.__file__, "exec"), names)
    return typing.get_type_hints(thing, localns=names)


def types_offered_by(kind):
    """The types of a class's public fields and properties, and of what iterating over it gives."""
    if issubclass(kind, BaseModel):
        yield from (field.annotation for field in kind.model_fields.values())
    elif dataclasses.is_dataclass(kind) or issubclass(kind, tuple):
        yield from (hint for name, hint in hints_of(kind).items() if not name.startswith("_"))
    for name, member in vars(kind).items():
        if isinstance(member, property) and not name.startswith("_"):
            yield hints_of(member.fget)["return"]
        elif name == "__iter__" and inspect.isfunction(member):
            yield hints_of(member)["return"]


def types_of_results():
    found, waiting = set(), [hints_of(getattr(Ledger, name))["return"] for name in METHODS]
    while waiting:
        hint = waiting.pop()
        waiting += typing.get_args(hint)
        if inspect.isclass(hint) and hint.__module__.startswith("exday.") and hint not in found:
            found.add(hint)
            waiting += types_offered_by(hint)
    return found


def test_type_checkers_and_programs_see_the_same_names():
    imported = {
        alias.asname: node.module for node in imports_for_type_checkers(exday) for alias in node.names
    }
    assert imported == exday._HOME_OF
    assert [getattr(exday, name).__name__ for name in exday.__all__] == exday.__all__


def test_the_type_of_every_result_and_of_all_in_it_is_exported():
    types = types_of_results()
    assert {exday.Receipt, exday.SeriesLine, exday.RestatedPosition} <= types
    assert types - {getattr(exday, name) for name in exday.__all__} == set()


def test_every_exported_name_is_in_the_manual():
    assert missing(exday.__all__, manual("python.md")) == []


def test_every_method_of_the_ledger_is_in_the_manual():
    documented = re.findall(r"`(?:ledger\.)?(\w+)\(", manual("python.md"))
    assert [name for name in METHODS if name not in documented] == []


@pytest.mark.parametrize(("command", "flags"), options_by_command().items())
def test_every_command_is_in_the_manual_with_its_options(command, flags):
    """An option counts if it is in a table's row on that command, or among those for all commands."""
    text = manual("commands.md")
    for_all = text.partition("## For all commands")[2].partition("\n## ")[0]
    rows = re.findall(rf"(?m)^\| [^|]*`{command}[ `].*", text) if command else []
    assert rows or not command
    assert missing(flags, "\n".join([for_all, *rows])) == []


def test_every_route_of_the_api_is_in_the_manual():
    paths = create_app(Mock(), Mock(), Mock()).openapi()["paths"]
    routes = {(method.upper(), path) for path, methods in paths.items() for method in methods}
    documented = {
        (method, path)
        for method, cell in re.findall(r"(?m)^\| `(GET|POST) ([^|]*)", manual("service.md"))
        for path in re.findall(r"(?:^|`)(/[^`?]*)", cell)
    }
    assert routes == documented
