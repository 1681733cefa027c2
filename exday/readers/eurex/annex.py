"""Annex D of the contract specifications: the table of dividend futures, with its marked changes."""

import re

from exday.domain.plural import how_many
from exday.readers.eurex.patterns import lazy
from exday.readers.facts import tables
from exday.readers.formats import grid
from exday.readers.formats.document import ReadOptions, refuse
from exday.readers.reading import Reading

_HEADER = lazy(r"^[ |]*Futures contracts on (?:the )?dividends[^\t|\n]*[\t|] *Product ID.*", re.I | re.M)
_STRUCK = lazy(r"<(del|s|strike)>[^<]*(?:</?u>[^<]*)*</\1>|~~[^~]*~~", re.IGNORECASE)
_UNDERLINE = lazy(r"</?(u|ins)>|\*\*", re.IGNORECASE)


def is_annex(text: str) -> bool:
    flat = " ".join(text[:1_000_000].lower().split())
    return "annex d" in flat and "product id" in flat


def has_table(text: str) -> bool:
    return bool(_HEADER.search(text))


def read_annex(name: str, text: str, options: ReadOptions) -> Reading:
    header = _HEADER.search(text)
    if header is None:
        refuse(
            name, "mentions Annex D, but its table has no tabs or bars between the cells. Save it with them."
        )
    if re.search(r"crossed\s+out", text, re.IGNORECASE) and not _STRUCK.search(text):
        refuse(
            name, "says that deletions are crossed out, but the marks are lost. Mark them with <del> or ~~."
        )
    first = text.count("\n", 0, header.start()) + 1
    heading, *lines = (_cells(line) for line in text[header.start() :].split("\n"))
    rows: list[tuple[int, list[str]]] = []
    struck: list[str] = []
    for number, raw in enumerate(lines, first + 1):
        if re.match(r"[*# ]*Annex [A-Z]\b", raw[0]):
            break
        if len([cell for cell in raw if cell]) < 2:
            continue
        # A mark may span the whole row.
        cells = _cells(_UNDERLINE.sub("", _STRUCK.sub(lambda m: "\t" * m[0].count("\t"), "\t".join(raw))))
        if re.search("<|~~", "".join(cells)):
            refuse(name, "has a mark that is not closed, or not known. Use <u> and <del>.", f"line {number}")
        if len(cells) > 1 and cells[1]:
            rows.append((number, ["dividend_future", *cells]))
        elif "".join(cells).strip("-: ") or _STRUCK.search("".join(raw)):
            struck.append(f"{name}, line {number}: {re.sub('<[^>]*>|~~', '', raw[1])}: struck out")
    rows = [(number, cells) for number, cells in rows if cells[2].strip("-: ")]
    table = grid.Grid(lambda: iter(rows), ["type", "name", *heading[1:]], first, "\t")
    reading = tables.read_table(name, table, options)
    reading.passed_over += struck
    if struck:
        reading.notes.append(f"{name}: {how_many(len(struck), 'row')} passed over: struck out.")
    return reading


def _cells(line: str) -> list[str]:
    cells = line.strip().strip("|").split("|") if "|" in line else line.split("\t")
    return [" ".join(cell.split()) for cell in cells]
