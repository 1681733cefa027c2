"""A night's files, each as an entry of its own."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from exday.domain.errors import Problem, Refused
from exday.ledger.receipt import Receipt
from exday.readers.formats.document import Document, Source, printable


@dataclass(frozen=True)
class FileReceipt:
    """What came of one file: its receipt, or the problems for which it was refused."""

    file: str
    receipt: Receipt | None
    problems: tuple[Problem, ...] = ()


def record_each(sources: Sequence[Source], record: Callable[[Source], Receipt]) -> list[FileReceipt]:
    if not sources:
        raise Refused("There is nothing to record. Give at least one file.")
    receipts = []
    for number, source in enumerate(sources, 1):
        name = _name_of(source, number)
        try:
            receipts.append(FileReceipt(name, record(source)))
        except Refused as refused:
            receipts.append(FileReceipt(name, None, refused.problems))
    return receipts


def _name_of(source: Source, number: int) -> str:
    if isinstance(source, Mapping):
        return f"facts {number}"
    return printable(source.name if isinstance(source, Document) else os.fspath(source))
