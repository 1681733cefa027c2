"""What a layout of positions is: the names of its columns, and how a row's values become a series."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from exday.readers.formats.cells import Conventions

Values = dict[str, Any]


class PassedOver(Exception):
    """The row is no position in a Eurex derivative. The message says what it is."""


@dataclass(frozen=True)
class Layout:
    """`holding` turns the values of a row's series columns into those of a `Holding`, or raises ValueError."""

    name: str
    columns: Mapping[str, str]  # squeezed headings, and the keys that they stand for
    recognises: Callable[[set[str]], bool]  # given the squeezed headings
    holding: Callable[[Values, Conventions], Values]
    needs: tuple[str, ...] = ("product",)
    is_strict: bool = False  # a column that is nearly a known one is an error
    has_sections: bool = False
    has_versions: bool = True
