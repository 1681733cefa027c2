"""`make mutants`: how many of a seeded sample of small faults in `exday/domain` the tests catch.

cosmic-ray makes the faults, in a copy of the checkout. Those that survive are printed. To try only some again, give
their numbers. `make mutants SAMPLE=50` tries only the first 50.
"""

import ast
import os
import shutil
import sys
import tempfile
from collections import Counter
from hashlib import sha256
from pathlib import Path

from cosmic_ray import plugins
from cosmic_ray.ast import ast_nodes, get_ast_from_path
from cosmic_ray.mutating import use_mutation
from cosmic_ray.testing import run_tests

SEED, SECONDS = 1224, 240
SAMPLE = int(os.environ.get("SAMPLE", "300"))
# The quickest first. The pinned digest is not among them: it kills every mutant, and proves no figure right.
TESTS = [
    "tests/domain/rules",
    "tests/domain/lifecycle",
    "tests/domain/facts",
    "tests/domain/test_values.py",
    "tests/domain/test_product.py",
    "tests/ledger/test_whole_lists.py",
    "tests/uses/test_work.py",
    "tests/uses/books",
    "tests/intake/test_published_files.py",
    "tests/intake/entering/test_entering.py",
    "tests/projections/views/test_breaks.py",
    "tests/test_evidence.py",
]
COMMAND = f"{sys.executable} -B -m pytest -x -q -p no:cacheprovider -k 'not postgres' -m 'not soak' {' '.join(TESTS)}"


def without_behaviour(path):
    """The spans of annotations and decorators' flags. A fault there would only flatter or blur the score."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        parts = [getattr(node, "annotation", None), getattr(node, "returns", None)]
        parts += [found for found in getattr(node, "decorator_list", ()) if isinstance(found, ast.Call)]
        for part in filter(None, parts):
            yield (part.lineno, part.col_offset), (part.end_lineno, part.end_col_offset)


def all_mutants():
    classes = [plugins.get_operator(name) for name in sorted(plugins.operator_names())]
    operators = [made() for made in classes if not made.arguments()]
    for path in sorted(Path("exday/domain").rglob("*.py")):
        nodes, skipped = list(ast_nodes(get_ast_from_path(path))), list(without_behaviour(path))
        for operator in operators:
            places = (start for node in nodes for start, _ in operator.mutation_positions(node))
            for occurrence, place in enumerate(places):
                if not any(start <= place < end for start, end in skipped):
                    yield path, operator, occurrence, place[0]


def drawn():
    """Each mutant's lot comes from its line's text, so that an edit elsewhere leaves the sample as it is."""
    lots, seen, lines = {}, Counter(), {}
    for mutant in all_mutants():
        path, operator, _, line = mutant
        lines = lines if path in lines else {path: path.read_text("utf-8").splitlines()}
        name = f"{SEED} {path.as_posix()} {type(operator).__name__} {lines[path][line - 1].strip()}"
        seen[name] += 1
        lots[sha256(f"{name} {seen[name]}".encode()).hexdigest()] = mutant
    return [lots[lot] for lot in sorted(lots)[:SAMPLE]]


def main(numbers):
    sample = dict(enumerate(drawn()))
    survivors = 0
    for number in numbers or sample:
        path, operator, occurrence, line = sample[number]
        with use_mutation(path, operator, occurrence) as (_, mutated):
            outcome, _ = run_tests(COMMAND, SECONDS)
        if outcome.value == "survived":
            survivors += 1
            print(f"{number} {path}:{line}: {mutated.splitlines()[line - 1].strip()}", flush=True)
    print(f"{len(numbers or sample) - survivors} of {len(numbers or sample)} mutants died.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as copy:
        for folder in ("exday", "tests", "docs", "examples", "evidence"):
            shutil.copytree(folder, Path(copy, folder))
        for file in ("pyproject.toml", "README.md"):
            shutil.copy(file, copy)
        os.chdir(copy)
        outcome, output = run_tests(COMMAND, SECONDS)
        if outcome.value != "survived":
            sys.exit(f"The tests fail without any mutant:\n{output}")
        main([int(number) for number in sys.argv[1:]])
