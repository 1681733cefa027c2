"""The sheets of an Excel workbook."""

import datetime as dt
import io
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from exday.domain.errors import Refused
from exday.readers.formats.archive import as_the_library_needs_it, is_xml_workbook, is_zip
from exday.readers.formats.document import Document, printable, refuse
from exday.readers.formats.sheet_cells import Faulty, cell_of, check_size, error_cell, says_more
from exday.readers.formats.xlsx_marks import sheet_marks

Cells = list[list[str]]
Area = tuple[int, int, int, int]  # first and last row, first and last column, from 0
_SS = "{urn:schemas-microsoft-com:office:spreadsheet}"
_NO_RESULT = "the cell holds a formula without a result. Open the file in Excel, and save it again"


class Sheet(NamedTuple):
    name: str
    cells: Cells
    is_hidden: bool = False


def sheets(document: Document, notes: list[str]) -> Iterator[Sheet]:
    """The visible sheets. What is hidden is told in `notes`."""
    try:
        for sheet in _all_sheets(document):
            if sheet.is_hidden:
                notes.append(
                    f"{document.name}: the sheet {printable(sheet.name)} is hidden, and is passed over."
                )
            else:
                yield sheet
    except (Refused, MemoryError):
        raise
    except BaseException as error:
        # On damage the libraries raise anything, and one of them panics, which is no Exception.
        if not (isinstance(error, Exception) or "Panic" in type(error).__name__):
            raise
        refuse(
            document.name, "is a workbook that is damaged or locked with a password. Save it again as xlsx."
        )


def _all_sheets(document: Document) -> Iterator[Sheet]:
    if is_zip(document.content):
        return _xlsx(as_the_library_needs_it(document))
    return _xml(document) if is_xml_workbook(document.content) else _xls(document)


def _xml(document: Document) -> Iterator[Sheet]:
    """Rows and cells are numbered only where some before them are left out."""
    from defusedxml.ElementTree import fromstring

    for sheet in fromstring(document.content, forbid_dtd=True).iterfind(f"{_SS}Worksheet"):
        cells: Cells = []
        areas: list[Area] = []
        for row in sheet.iterfind(f"{_SS}Table/{_SS}Row"):
            check_size(document, top := int(row.get(f"{_SS}Index", len(cells) + 1)) - 1)
            cells += [[] for _ in range(top + 1 - len(cells))]
            for cell in row.iterfind(f"{_SS}Cell"):
                left = int(cell.get(f"{_SS}Index", len(cells[top]) + 1)) - 1
                down, across = (int(cell.get(f"{_SS}Merge{way}", 0)) for way in ("Down", "Across"))
                check_size(document, (top + 1) * (left + across + 1))
                cells[top] += [
                    *[""] * (left - len(cells[top])),
                    _xml_cell(cell.find(f"{_SS}Data")),
                    *[""] * across,
                ]
                areas += [(top, top + down, left, left + across)] if down or across else []
        check_size(document, len(cells) * max(map(len, cells), default=0))
        is_hidden = "Hidden" in sheet.findtext("{*}WorksheetOptions/{*}Visible", "")
        yield Sheet(sheet.get(f"{_SS}Name", ""), _unmerged(document, cells, areas), is_hidden)


def _xml_cell(data: Any) -> str:
    text = "" if data is None else "".join(data.itertext())
    match data.get(f"{_SS}Type") if text else None:
        case "Number":
            return cell_of(float(text))  # a sheet's numbers are floats
        case "DateTime":
            return cell_of(dt.datetime.fromisoformat(text))
        case "Error":
            return error_cell(text)
    return cell_of(text)


def _xlsx(document: Document) -> Iterator[Sheet]:
    """The library gives the values. It reads an error as empty and tells no format, so those come from the XML."""
    from python_calamine import CalamineWorkbook

    marked = list(sheet_marks(document))
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(document.content))
    text_of = lru_cache(50_000, typed=True)(cell_of)  # most values come again and again
    for marks in marked:
        if marks.is_hidden:
            yield Sheet(marks.name, [], is_hidden=True)
            continue
        sheet = workbook.get_sheet_by_name(marks.name)
        values = sheet.to_python(skip_empty_area=False)
        cells = [list(map(text_of, row)) for row in values]
        for (row, column), number_format in marks.formats.items():
            if row < len(values) and column < len(values[row]):
                cells[row][column] = cell_of(values[row][column], number_format)
        for (row, column), text in marks.faults.items():
            cells += [[] for _ in range(row + 1 - len(cells))]
            cells[row] += [""] * (column + 1 - len(cells[row]))
            cells[row][column] = Faulty.of("=", _NO_RESULT) if text is None else error_cell(text)
        areas = [
            (top, bottom, left, right) for (top, left), (bottom, right) in sheet.merged_cell_ranges or ()
        ]
        yield Sheet(marks.name, _unmerged(document, cells, areas))


def _xls(document: Document) -> Iterator[Sheet]:
    import xlrd

    workbook = xlrd.open_workbook(
        file_contents=document.content,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),
    )
    formats = [
        getattr(workbook.format_map.get(style.format_key), "format_str", None) or ""
        for style in workbook.xf_list
    ]
    formats = [number_format if says_more(number_format) else "" for number_format in formats]

    def read(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(cell.value, ""))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return cell_of(xlrd.xldate_as_datetime(cell.value, workbook.datemode), formats[cell.xf_index])
        return cell_of(
            bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value, formats[cell.xf_index]
        )

    for sheet in workbook:
        check_size(document, sheet.nrows * sheet.ncols)
        cells = [] if sheet.visibility else [list(map(read, row)) for row in sheet.get_rows()]
        areas = [(top, bottom - 1, left, right - 1) for top, bottom, left, right in sheet.merged_cells]
        yield Sheet(sheet.name, _unmerged(document, cells, areas), bool(sheet.visibility))


def _unmerged(document: Document, cells: Cells, areas: list[Area]) -> Cells:
    """A value that is merged downwards holds in each of its rows. Across columns, it cannot."""
    width = max(map(len, cells), default=0)
    for row in cells:
        row += [""] * (width - len(row))
    covered = [
        (range(top, min(bottom + 1, len(cells))), range(left, min(right + 1, width)))
        for top, bottom, left, right in areas
    ]
    check_size(document, sum(len(rows) * len(columns) for rows, columns in covered))
    across = Faulty.of("(merged)", "the cell is merged with the one to its left. Unmerge them, and fill each")
    for rows, columns in covered:
        if rows and columns and (value := cells[rows[0]][columns[0]]):
            for number in rows:
                cells[number][columns.start : columns.stop] = [value, *[across] * (len(columns) - 1)]
    return cells
