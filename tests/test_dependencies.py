"""pyproject.toml declares all that exday imports, with the lower bounds that `.ci/lowest` tests."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions

from tests.support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
REQUIRED = [*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["postgres"]]
BOUNDS = dict(re.match(r"([\w-]+)(?:\[\w+\])?>=([^,]+)", requirement).groups() for requirement in REQUIRED)


def imported_modules():
    for path in (ROOT / "exday").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module.partition(".")[0]


def test_all_that_is_imported_is_declared():
    distributions = packages_distributions()
    others = set(imported_modules()) - sys.stdlib_module_names - {"exday"}
    needed = {distributions[module][0].lower().replace("_", "-") for module in others}
    assert needed - BOUNDS.keys() == set()


def test_the_lowest_constraints_are_the_lower_bounds():
    lines = (ROOT / "constraints-lowest.txt").read_text().splitlines()
    assert dict(line.split("==") for line in lines if not line.startswith("#")) == BOUNDS
