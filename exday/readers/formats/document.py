"""A user's file, and the options that settle what a file leaves ambiguous."""

import datetime as dt
import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal, NoReturn

from exday.domain.advice import Message, Option
from exday.domain.errors import Problem, Refused, quoted

MAX_FILE_BYTES = 64 * 2**20


@dataclass(frozen=True)
class Document:
    """A file's name and bytes."""

    name: str
    content: bytes


Source = str | os.PathLike[str] | Document | Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read files.

    `as_of` dates the products that have no date of their own. `action` is the id of the action that a
    notice or a page is about; `underlying`, `ex_date` and `currency` supply what a page lacks.
    `whole_list` says that a table of products is Eurex's list of all products of the types that it has.
    The others are needed only where a file is ambiguous, and the refusal then names them.
    """

    as_of: dt.date | str | None = None
    action: str | None = None
    underlying: str | None = None
    ex_date: dt.date | str | None = None
    currency: str | None = None
    encoding: str | None = None
    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    ignore_columns: Sequence[str] = ()
    whole_list: bool = False

    def __post_init__(self) -> None:
        for option, value, allowed in (
            (Option("decimal"), self.decimal, ("point", "comma")),
            (Option("date_order"), self.date_order, ("dmy", "mdy")),
        ):
            if value is not None and value not in allowed:
                raise Refused(Message(option, f" is {quoted(value)}; give {' or '.join(allowed)}."))


def refuse(file: str, message: str, place: str | None = None, *, key: str | None = None) -> NoReturn:
    raise Refused(Problem(message, file, place, key)) from None


def check_length(name: str, text: str, limit: int, what: str) -> None:
    if len(text) > limit:
        refuse(name, f"is longer than the {limit:,} characters that {what} may have.")


def printable(name: str) -> str:
    return "".join(char if char.isprintable() else "?" for char in name[-255:]) or "unnamed"


def load(source: Source) -> Document:
    if isinstance(source, Document):
        name, content = printable(source.name), source.content
    elif isinstance(source, Mapping):
        name, content = "python", _as_json(source)
    else:
        name = printable(os.fspath(source))
        try:
            with Path(source).open("rb") as file:
                content = file.read(MAX_FILE_BYTES + 1)
        except (OSError, ValueError) as error:
            refuse(name, f"cannot be read: {getattr(error, 'strerror', error)}. Check the name.")
    if len(content) > MAX_FILE_BYTES:
        refuse(name, f"is larger than the limit of {MAX_FILE_BYTES >> 20} MB. Split it.")
    return Document(name, content)


def load_all(sources: Sequence[Source]) -> tuple[list[Document], list[Problem]]:
    documents: list[Document] = []
    problems: list[Problem] = []
    for source in sources:
        try:
            documents.append(load(source))
        except Refused as refused:
            problems += refused.problems
    return documents, problems


def _as_json(facts: Mapping[str, Any]) -> bytes:
    """Facts from Python become a JSON facts file, which is then kept as their source."""

    def encode(value: object) -> object:
        if isinstance(value, Decimal | dt.date):
            return str(value)
        if isinstance(value, Mapping):
            return dict(value)
        raise TypeError(f"{quoted(value)} is of type {type(value).__name__}")

    def no_float(text: str) -> NoReturn:
        raise TypeError(f"{text} is a float")

    try:
        text = json.dumps(facts, default=encode)
        json.loads(text, parse_float=no_float)
    except (TypeError, ValueError, RecursionError) as error:
        refuse("python", f"{error}. Give strings, integers, Decimals, dates, lists and dicts.")
    return text.encode()
