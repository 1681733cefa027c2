"""Eurex Clearing's settlement price file. It is checked as a whole, and a product is parsed on demand.

P;product;tick;tick value;currency;margin style
E;contract year;month;expiry year;month;day;the underlying's close
S;C, P or empty;strike;version;status;size;settlement;exercise style;flex symbol;flex Y or N;price;...
*EOF*;P;number of series;date;...
"""

import datetime as dt
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import lru_cache
from typing import Any, NoReturn

from exday.domain.errors import quoted
from exday.domain.facts.lists import Series, SeriesKey
from exday.domain.rounding import trimmed
from exday.readers.formats import cells
from exday.readers.formats.dates import full_year, parse_date
from exday.readers.formats.document import refuse
from exday.readers.formats.numbers import parse_number

_START = re.compile(r"\s*P;[^;\n]+;[\d.,]+;[\d.,]+;\w{3};")
_OTHER_LINE = re.compile(r"\n(?![PES];|[ \t;]*(?:\n|$))")


def is_price_file(text: str) -> bool:
    return bool(_START.match(text[:1_000]))


@lru_cache(65_536)
def _number(text: str) -> Decimal:
    """The file has no thousands marks, and pads to six places."""
    return trimmed(parse_number(text.strip(), lambda own: own))


class PriceFile:
    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self._text, _, self.trailer = ("\n" + re.sub(r"\A[ \t]+", "", text)).rstrip().rpartition("\n")
        self.date, self.count = self._read_trailer()
        if stray := _OTHER_LINE.search(self._text):
            found = quoted(self._text[stray.end() : stray.end() + 40].partition("\n")[0])
            refuse(name, f"has {found}, which is no P, E or S record.", self._place(stray.end()))
        starts = list(re.finditer(r"\nP;([^;\n]*)", self._text))
        self.products: dict[str, list[tuple[int, int]]] = {}
        for start, end in zip(starts, [*(m.start() for m in starts[1:]), len(self._text)], strict=False):
            self.products.setdefault(start[1].strip().upper(), []).append((start.start(), end))

    def _place(self, offset: int) -> str:
        return f"line {self._text.count(chr(10), 0, offset)}"

    def _read_trailer(self) -> tuple[dt.date, int]:
        fields = self.trailer.split(";")
        if fields[0] != "*EOF*":
            refuse(self.name, "does not end with its *EOF* trailer, so it is cut off. Fetch it again.")
        try:
            stated, day = int(fields[2]), parse_date(fields[3], lambda: None)
            Series(date=day, product="X")
        except (IndexError, ValueError):
            refuse(self.name, f"has the trailer {quoted(self.trailer)}, without a count and a date.")
        count = self._text.count("\nS;")
        if count != stated:
            refuse(self.name, f"holds {count} series, but its trailer counts {stated}. Fetch it again.")
        return day, count

    def excerpt(self, codes: list[str]) -> bytes:
        """Return the records of these products, and the trailer."""
        blocks = [self._text[start:end] for code in codes for start, end in self.products[code]]
        return f"{''.join(blocks).lstrip()}\n{self.trailer}\n".encode()

    def _records(self, code: str) -> Iterator[tuple[list[str], int]]:
        for start, end in self.products[code]:
            offset = start + 1
            for line in self._text[offset:end].split("\n"):
                yield line.split(";"), offset
                offset += len(line) + 1

    def _unreadable(self, fields: list[str], offset: int) -> NoReturn:
        refuse(
            self.name,
            f"has the damaged record {quoted(';'.join(fields))}. Fetch it again.",
            self._place(offset),
        )

    def currency(self, code: str) -> str:
        fields, offset = next(self._records(code))
        try:
            return cells.currency(fields[4])
        except (IndexError, ValueError):
            self._unreadable(fields, offset)

    def closes(self, code: str) -> set[Decimal]:
        found = set()
        for fields, offset in (record for record in self._records(code) if record[0][0] == "E"):
            try:
                found.add(_number(fields[6]))
            except (IndexError, ValueError):
                self._unreadable(fields, offset)
        return {price for price in found if price > 0}

    def series(self, code: str) -> list[Series]:
        return self._parsed(code, self._records(code))

    def size_rows(self, code: str) -> list[Series]:
        """Return one series for each size of each version, which is all that a check of sizes needs."""
        seen: set[tuple[str, ...]] = set()
        records = []
        for fields, offset in self._records(code):
            if fields[0] == "S" and len(fields) > 9:  # a shorter one is damaged, and parsing it says so
                strike, version, size, flex = fields[2], fields[3], fields[5], fields[9]
                may_be_a_lepo = strike.strip("0.") == "1"  # which has a size of its own
                kind = (version, size, flex, strike if may_be_a_lepo else "")
                if kind in seen:
                    continue
                seen.add(kind)
            records.append((fields, offset))
        return self._parsed(code, records)

    def _parsed(self, code: str, records: Iterable[tuple[list[str], int]]) -> list[Series]:
        found: dict[SeriesKey, Series] = {}
        expiry: list[str] = []
        for fields, offset in records:
            if fields[0] == "E":
                expiry = fields
            elif fields[0] == "S":
                try:
                    row = self._series(code, expiry, fields)
                except (IndexError, KeyError, ValueError):
                    self._unreadable(fields, offset)
                twin = found.setdefault(row.key, row)
                if twin != row:
                    # Flexible series can differ in exercise style or settlement alone: keep what they share.
                    found[row.key] = twin.model_copy(
                        update={k: None for k, v in vars(row).items() if vars(twin)[k] != v}
                    )
        return list(found.values())

    def _series(self, code: str, e: list[str], s: list[str]) -> Series:
        flex = {"Y": True, "N": False}[s[9].strip()]
        year, month, day = e[3:6] if flex else (e[1], e[2], "1")
        expiry = dt.date(full_year(year.strip()[:5]), int(month[:5]), int(day[:5])).isoformat()
        values: dict[str, Any] = {
            "call_put": s[1].strip() or None,
            "strike": (_number(s[2]) or None) if s[1].strip() else None,
            "version": int(s[3]),
            "contract_size": _number(s[5]),
            "settlement_price": price if (price := _number(s[10])) >= 0 else None,  # a spread may be negative
        }
        return Series(
            date=self.date, product=code, expiry=expiry if flex else expiry[:7], flex=flex, **values
        )
