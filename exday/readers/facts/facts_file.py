"""Facts files in TOML and JSON."""

import json
import re
import tomllib
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from exday.domain.errors import Problem, near_matches, quoted
from exday.domain.facts.lists import LISTS
from exday.readers.facts.rows import RawRow, facts_from
from exday.readers.formats.cells import squeezed
from exday.readers.formats.document import ReadOptions, refuse
from exday.readers.formats.numbers import Bare
from exday.readers.reading import Reading

MAX_VALUES = 10_000_000  # more than the largest file can hold as facts, since each value has its key
_TOO_DEEP = "is nested far deeper than the 5 levels that a facts file has."
_TOML_START = re.compile(
    r"""^[ \t]*(\[\[?[ \t]*["']?\w[\w.]*["']?[ \t]*\]\]?[ \t]*(#|$)|\w+[ \t]*=[ \t]*\[)""", re.M
)
_TOML_LINE = re.compile(r"""[ \t]*(?:\[\[?[ \t]*["']?([\w.]+)|["']?(\w+)["']?[ \t]*=)""")
_MANY_DOTS = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+){50}""")


def is_json(text: str) -> bool:
    return bool(re.match(r"\s*+(\{|\[\s*+[\[{\]]\s*+[\[\]{}\"]|\[\s*+\{|\[\s*+\]\s*$)", text))


def is_toml(text: str) -> bool:
    return bool(_TOML_START.search(text, 0, 100_000))


def _check_values(name: str, text: str, marks: str) -> None:
    """Counted by their marks, since the parsers hold all in memory at once."""
    if sum(map(text.count, marks)) > MAX_VALUES:
        refuse(
            name, f"has more than the limit of {MAX_VALUES:,} values. Split it, or save its series as CSV."
        )


def read_json(name: str, text: str, options: ReadOptions) -> Reading:
    def no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        result = dict(pairs)
        if len(result) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            refuse(name, f"has the key {quoted(key)} twice in one object. Keep the right one.")
        return result

    _check_values(name, text, ",[{")
    try:
        data = json.loads(
            text, parse_float=Bare, parse_int=Bare, parse_constant=Bare, object_pairs_hook=no_repeats
        )
    except json.JSONDecodeError as error:
        found = quoted(text[error.pos : error.pos + 20].partition("\n")[0])
        message = f"is no valid JSON: {error.msg}, but found {found}. Mind quotes, commas and comments."
        refuse(name, message, f"line {error.lineno}")
    except RecursionError:
        refuse(name, _TOO_DEEP)
    if not isinstance(data, dict):
        refuse(name, 'is a JSON list. Put it under the name of its facts, as in {"product": [...]}.')
    return _read(name, data, {}, options)


def read_toml(name: str, text: str, options: ReadOptions) -> Reading:
    _check_values(name, text, ",[=.")
    if _MANY_DOTS.search(text):  # the parser takes quadratic time over such a key
        refuse(name, _TOO_DEEP)
    try:
        data = tomllib.loads(text, parse_float=Bare)
    except ValueError as error:
        cause, _, where = str(error).partition(" (at line ")
        line = int(where.partition(",")[0]) if where else 0
        found = f" in {quoted(text.split(chr(10))[line - 1].strip())}" if line else ""
        advice = "Put text, and dates not written like 2019-05-08, in straight quotes."
        refuse(name, f"is no valid TOML: {cause[:100]}{found}. {advice}", f"line {line}" if line else None)
    except RecursionError:
        refuse(name, _TOO_DEEP)
    return _read(name, data, _toml_lines(text), options)


def _toml_lines(text: str) -> dict[str, list[dict[str, str]]]:
    """For each table of each list: the line of its header, under "", and of its keys."""
    tables: dict[str, list[dict[str, str]]] = defaultdict(list)
    current: dict[str, str] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if found := _TOML_LINE.match(line):
            if found[1]:
                tables[found[1]].append(current := {})
            current[found[2] or ""] = f"line {number}"
    return tables


def _read(
    name: str, data: Mapping[str, Any], lines: Mapping[str, list[dict[str, str]]], options: ReadOptions
) -> Reading:
    problems: list[Problem] = []
    rows = [
        row for key, items in data.items() for row in _rows(name, key, items, lines.get(key, []), problems)
    ]
    if not rows and not problems:
        refuse(name, f"holds no facts. A facts file has lists such as {', '.join(LISTS)}.")
    reading = facts_from(name, rows, options)
    reading.problems[:0] = problems
    return reading


def _rows(
    name: str, key: str, items: Any, lines: list[dict[str, str]], problems: list[Problem]
) -> Iterator[RawRow]:
    list_name = squeezed(key)
    if list_name not in LISTS:
        hint = near_matches(list_name, LISTS) or f" The lists are {', '.join(LISTS)}."
        problems.append(
            Problem(f"the list {quoted(key)} is unknown.{hint}", name, lines[0][""] if lines else None)
        )
        return
    if items is None:
        return
    if not isinstance(items, list):
        items = [items]
    for index, item in enumerate(items):
        key_places = lines[index] if len(lines) == len(items) else None
        place = key_places[""] if key_places else f"{list_name} {index + 1}"
        if isinstance(item, dict):
            yield RawRow(list_name, item, place, key_places)
        else:
            problems.append(
                Problem(f"a {list_name} is a table of keys and values, and this is not.", name, place)
            )
