"""A night's files, each as an entry of its own."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum, auto
from pathlib import Path
from typing import NamedTuple

from exday.domain.errors import Problem, Refused
from exday.intake.sources import Intake, is_whole_list
from exday.ledger.receipt import Receipt
from exday.progress import Progress
from exday.readers.eurex.price_file import PriceFile
from exday.readers.formats.document import Document, ReadOptions, Source, load, printable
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
    name: str
    source: Source
    turn: _Turn


def record_each(
    sources: Sequence[Source], options: ReadOptions, progress: Progress, record: Callable[[Intake], Receipt]
) -> list[FileReceipt]:
    """Return what came of each source, in the order given.

    They are recorded in that order too, but for two kinds. A whole list comes first, since pages find their share
    by it. A price file comes last, since only the rows of products and actions on record are taken from it.
    """
    files = [
        _File(number, _name_of(source, number), *_with_its_turn(source, options))
        for number, source in enumerate(sources, 1)
    ]
    has_a_list = any(file.turn is _Turn.WHOLE_LIST for file in files)
    receipts = {}
    for file in sorted(files, key=lambda file: file.turn):
        try:
            intake = Intake.of([file.source], options, progress)
            intake.call_has_a_list = has_a_list
            receipts[file.number] = FileReceipt(file.name, record(intake))
        except Refused as refused:
            receipts[file.number] = FileReceipt(file.name, None, refused.problems)
    return [receipts[file.number] for file in files]


def _with_its_turn(source: Source, options: ReadOptions) -> tuple[Source, _Turn]:
    """Return a source that can be read once more, and its turn. What was read is not kept, to spare memory."""
    try:
        document = load(source)
        if isinstance(source, str | os.PathLike) and not Path(source).is_file():
            source = document  # a pipe gives its content only once
        content = read(document, options)
    except Refused:
        return source, _Turn.AS_GIVEN  # recording it tells why
    if isinstance(content, PriceFile):
        return source, _Turn.PRICE_FILE
    if is_whole_list(content):
        return source, _Turn.WHOLE_LIST
    return source, _Turn.AS_GIVEN


def _name_of(source: Source, number: int) -> str:
    if isinstance(source, Mapping):
        return f"facts {number}"
    return printable(source.name if isinstance(source, Document) else os.fspath(source))
