"""Prints all that a program can rely on in the `exday` that Python finds, one thing a line.

It uses only what is public, so it runs on every release. At a release, keep its output in `fixtures/`:

    python tests/surface.py > tests/fixtures/surface-COMMIT.txt
"""

import csv
import dataclasses
import inspect
import io
import json
import os
import re
import subprocess
import sys
import tempfile
from contextlib import chdir, redirect_stderr, redirect_stdout, suppress
from pathlib import Path

import httpx

import exday
from exday.cli.main import main

# All figures are made up.
ISIN, ACTION = "DE000MADEUP0", "DE000MADEUP0-2019-05-09"
TERMS = {"currency": "EUR", "contract_size": 100, "underlying": ISIN}
CALL = {"product": "ABC", "expiry": "2019-12", "call_put": "C", "strike": 40}
PAYOUT = {"kind": "special_dividend", "underlying": ISIN, "amount": 2}
FACTS = {
    "product": [{"code": "ABCF", "type": "future", **TERMS}, {"code": "ABC", "type": "option", **TERMS}],
    "action": [
        {
            **PAYOUT,
            "ex_date": "2019-05-09",
            "successors": [{"type": "future", "code": "ABCG", "contract_size": 100}],
        },
        {**PAYOUT, "ex_date": "2020-05-07"},
    ],
    "close": [{"underlying": ISIN, "date": "2019-05-08", "price": 40}],
    "series": [
        {
            "date": "2019-05-08",
            "product": "ABCF",
            "expiry": "2019-12",
            "open_interest": 3,
            "settlement_price": 41,
        },
        {"date": "2019-05-08", **CALL, "open_interest": 3, "settlement_price": 2},
        {"date": "2019-06-03", "product": "ABCF", "expiry": "2019-12", "contract_size": 104},
    ],
    "introduction": [{"code": "ABCG", "date": "2019-06-03"}],
}
FILES = {
    "facts.json": json.dumps(FACTS),
    "close.json": json.dumps({"close": [{"underlying": ISIN, "date": "2019-05-08", "price": 41}]}),
    "book.csv": "product,expiry,call_put,strike,version,quantity\nABC,2021-12,C,40,0,3\nABCF,2019-12,,,,2\n",
    "prices.txt": "P;ABCF;0.01;0.01;EUR;F\nE;19;12;19;12;20;40\nS;;0;0;A;103;P;A;;N;38;0;0\n*EOF*;P;1;20190701;X\n",
}
DEEPEST = 2  # schemas within schemas. Those below are public classes, whose fields are listed anyway.
WRITES = ["record facts.json", "record close.json --correct --reason r"]
QUESTIONS = [
    "status --on 2020-05-07",
    "status --morning --on 2020-05-07",
    "history ABCF --all",
    "history ABC",
    f"replay {ACTION}",
    "log",
    "log 2",
    "reconcile prices.txt",
    f"what-if --action {ACTION} --close 50",
    f"what-if --action {ACTION} --sweep close=40:50:10",
    "restate book.csv --from 2019-05-08 --to 2019-05-09",
    "ahead book.csv --on 2019-05-08",
    "actions",
    "work",
    "breaks --all",
    "verify",
    "upgrade --dry-run",
]
LAST = [
    "enter DE000MADEUP0-2020-05-07 --close 44",
    "four-eyes on --reason r",
    "retract DE000MADEUP0-2020-05-07 --reason r",
    "proposals",
]


def printed(line):
    """The standard output of a command line. A release that lacks the command prints none."""
    out = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)
    sys.argv = ["exday", *line.split()]
    with redirect_stdout(out), redirect_stderr(io.StringIO()), suppress(SystemExit):
        main()
    return out.buffer.getvalue().decode()


def parameters(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name} takes {parameter.name} as argument {position}"
        yield f"{name} takes {parameter.name}"
        if parameter.default is parameter.empty and "VAR" not in parameter.kind.name:
            yield f"requires: {name} takes {parameter.name}"


def python():
    for name in exday.__all__:
        value = getattr(exday, name)
        yield f"exday.{name}"
        if dataclasses.is_dataclass(value):
            yield from (f"{name}.{field.name}" for field in dataclasses.fields(value) if field.name[0] != "_")
        elif hasattr(value, "model_fields"):
            yield from (f"{name}.{field}" for field in value.model_fields)
        if name in ("Document", "Ledger", "Problem", "ReadOptions", "Scenario", "plain"):
            yield from parameters(name, value)
    for name, method in inspect.getmembers(exday.Ledger, inspect.isfunction):
        if not name.startswith("_"):
            yield from parameters(f"Ledger.{name}", method)


def flags():
    for command in re.findall(r"(?m)^  ([a-z][a-z-]+)  +[A-Z]", printed("--help")):
        yield f"exday {command}"
        for line in re.findall(r"(?m)^  (-\S.*?)(?:  |$)", printed(f"{command} --help")):
            yield from (f"exday {command} {flag}" for flag in re.findall(r"(?<!\w)--?[a-z][a-z-]*", line))


def keys(value, path):
    """The paths of the keys in some JSON. Those that are data, such as a version or an ISIN, are left out."""
    if isinstance(value, list):
        for item in value:
            yield from keys(item, f"{path}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            if re.fullmatch(r"[a-z][a-z0-9_]+", key):
                yield f"{path}.{key}"
                yield from keys(item, f"{path}.{key}")


def outputs():
    for line in [*WRITES, *QUESTIONS, *LAST]:
        if text := printed(f"{line} --format json"):
            yield from keys(json.loads(text), f"JSON of `{line}`: ")
        if line in QUESTIONS:
            header = next(csv.reader(io.StringIO(printed(f"{line} --format csv"))), [])
            yield from (f"CSV of `{line}`: column {name}" for name in header)
    printed("restate book.csv --from 2019-05-08 --to 2019-05-09 --out restated.csv")
    if Path("restated.csv").exists():
        header = next(csv.reader(Path("restated.csv").read_text("utf-8-sig").splitlines()))
        yield from (f"a restated book: column {name}" for name in header)


def described_keys(schema, document, path, within=()):
    """The paths of the keys that a part of the OpenAPI document describes. `within` ends a schema's recursion."""
    if name := schema.get("$ref", "").rpartition("/")[2]:
        if name not in within and len(within) < DEEPEST:
            yield from described_keys(
                document["components"]["schemas"][name], document, path, (*within, name)
            )
        return
    for key, of_key in schema.get("properties", {}).items():
        yield f"{path}.{key}"
        yield from described_keys(of_key, document, f"{path}.{key}", within)
    parts = [part for choice in ("anyOf", "oneOf", "allOf") for part in schema.get(choice, ())]
    for part in filter(None, [*parts, schema.get("items")]):
        yield from described_keys(part, document, path, within)


def routes():
    command = [sys.executable, "-m", "exday", "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as service:
        try:
            url = next(
                filter(None, (re.search(r"Serving on (http://[\d.:]+)", line) for line in service.stderr))
            )[1]
            answers = (httpx.get(f"{url}{path}/openapi.json", trust_env=False) for path in ("", "/api"))
            document = next(answer for answer in answers if answer.is_success).json()
        finally:
            service.terminate()
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {path}"
            yield route
            for parameter in operation.get("parameters", ()):
                yield f"{route} takes {parameter['name']}"
                if parameter.get("required"):
                    yield f"requires: {route} takes {parameter['name']}"
            bodies = {"request": operation.get("requestBody", {}), **operation.get("responses", {})}
            for name, body in bodies.items():
                if name == "request" or name.startswith("2"):
                    for content in body.get("content", {}).values():
                        yield from described_keys(content.get("schema", {}), document, f"{route}, {name}: ")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        os.environ.update(EXDAY_DB="ledger.db", COLUMNS="200")
        for file, content in FILES.items():
            Path(file).write_text(content, encoding="utf-8")
        lines = {*python(), *flags(), *outputs(), *routes()}
    print(*sorted(lines), sep="\n")
