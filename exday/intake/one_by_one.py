"""A night's files, each as an entry of its own."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from pathlib import Path
from typing import NamedTuple

from exday.domain.errors import Problem, Refused
from exday.domain.facts.lists import WholeList
from exday.ledger.receipt import Receipt
from exday.readers.eurex.price_file import PriceFile
from exday.readers.formats.document import Document, ReadOptions, Source, load, printable
from exday.readers.reading import Reading
from exday.readers.recognise import read


@dataclass(frozen=True)
class FileReceipt:
    """What came of one file: its receipt, or the problems for which it was refused."""

    file: str
    receipt: Receipt | None
    problems: tuple[Problem, ...] = ()


class _Turn(IntEnum):
    WHOLE_LIST = auto()
    AS_GIVEN = auto()
    PRICE_FILE = auto()


class _File(NamedTuple):
    number: int
    source: Source
    turn: _Turn
    is_readable: bool = True


def record_each(
    sources: Sequence[Source], options: ReadOptions, record: Callable[..., Receipt]
) -> list[FileReceipt]:
    """Return what came of each source, in the order given.

    They are recorded in that order too, but for two kinds. A whole list comes first, since pages find their share
    by it. A price file comes last, since only the rows of products and actions on record are taken from it.
    """
    if not sources:
        raise Refused("There is nothing to record. Give at least one file.")
    files = [_with_its_turn(number, source, options) for number, source in enumerate(sources, 1)]
    has_a_list = any(file.turn is _Turn.WHOLE_LIST for file in files)
    receipts = {}
    for number, source, turn, is_readable in sorted(files, key=lambda file: file.turn):
        name = _name_of(sources[number - 1], number)
        # Beside the list, each other file would be told that the option has no effect.
        is_beside_the_list = has_a_list and is_readable and turn is not _Turn.WHOLE_LIST
        its_options = replace(options, whole_list=False) if is_beside_the_list else options
        try:
            receipts[number] = FileReceipt(name, record(source, options=its_options))
        except Refused as refused:
            receipts[number] = FileReceipt(name, None, refused.problems)
    return [receipts[file.number] for file in files]


def _with_its_turn(number: int, source: Source, options: ReadOptions) -> _File:
    """Return a source that can be read once more, and its turn. What was read is not kept, to spare memory."""
    try:
        document = load(source)
        if isinstance(source, str | os.PathLike) and not Path(source).is_file():
            source = document  # a pipe gives its content only once
        content = read(document, options)
    except Refused:
        return _File(number, source, _Turn.AS_GIVEN, is_readable=False)  # recording it tells why
    if isinstance(content, PriceFile):
        return _File(number, source, _Turn.PRICE_FILE)
    if isinstance(content, Reading) and any(isinstance(stated.fact, WholeList) for stated in content.facts):
        return _File(number, source, _Turn.WHOLE_LIST)
    return _File(number, source, _Turn.AS_GIVEN)


def _name_of(source: Source, number: int) -> str:
    if isinstance(source, Mapping):
        return f"facts {number}"
    return printable(source.name if isinstance(source, Document) else os.fspath(source))
