"""The workbook that we write, as two other readers see it."""

import datetime as dt
import io
from decimal import Decimal

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

from exday import Refused
from exday.writers import workbook
from exday.writers.tables import Marked, Table


def written(*tables):
    workbook.write_workbook(file := io.BytesIO(), tables)
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize(
    "text",
    ["=1+1", "@SUM(A1)", "<r>&amp;</t>", " 007 ", "a\nb\r", "\x1b[2J\0", "_x0041_", "Łódź 株", "x" * 300],
)
def test_text_comes_back_as_the_same_text(text):
    tables = [Table("A", [text], [[text]])]
    assert CalamineWorkbook.from_filelike(written(*tables)).get_sheet_by_name("A").to_python() == [[text]] * 2
    assert openpyxl.load_workbook(written(*tables))["A"]["A2"].data_type == "s"


def test_numbers_keep_their_places_and_what_excel_would_change_is_text():
    row = [Decimal("40"), Decimal("40.0000"), Decimal("1E-8"), 1, True, Decimal("0.1234567890123456")]
    row += [dt.date(2019, 5, 9), dt.date(1900, 1, 1), None, ("a", "b")]
    sheet = openpyxl.load_workbook(written(Table("A", list("abcdefghij"), [row])))["A"]
    assert [(cell.value, cell.number_format) for cell in sheet[2]] == [
        (40, "0"),
        (40, "0.0000"),
        (1e-8, "0.00000000"),
        (1, "0"),
        ("True", "@"),
        ("0.1234567890123456", "@"),
        (dt.datetime.fromisoformat("2019-05-09"), "yyyy-mm-dd"),
        ("1900-01-01", "@"),
        (None, "General"),
        ("a, b", "@"),
    ]


def test_each_sheet_has_its_heading_filter_marks_and_page():
    changed = Marked(range(28))
    changed.mark = "changed"
    book = openpyxl.load_workbook(written(Table("A", ["a"], []), Table("B", ["b"] * 28, [changed, [7]])))
    sheet = book["B"]
    assert (book.sheetnames, sheet.auto_filter.ref, sheet.freeze_panes) == (["A", "B"], "A1:AB3", "A2")
    assert (sheet["A1"].font.b, sheet["AB2"].value, sheet.print_title_rows) == (True, 27, "$1:$1")
    assert (sheet["AB2"].fill.fgColor.rgb, sheet["A3"].fill.patternType) == ("FFFFF4CC", None)
    assert (sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight) == (True, 0)


def test_more_rows_than_a_sheet_holds_are_refused(monkeypatch):
    monkeypatch.setattr(workbook, "MAX_ROWS", 3)
    assert openpyxl.load_workbook(written(Table("A", ["a"], [[1], [2]])))["A"].max_row == 3
    with pytest.raises(Refused, match="A sheet holds 3 rows"):
        written(Table("A", ["a"], [[1], [2], [3]]))
