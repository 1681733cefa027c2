"""The workbook that we write, as two other readers see it."""

import datetime as dt
import io
import zipfile
from decimal import Decimal
from xml.etree import ElementTree

import openpyxl
import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

from exday import Refused
from exday.writers import workbook
from exday.writers.tables import Marked, Table


def written(*tables):
    file = io.BytesIO()
    workbook.write_workbook(file, tables)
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
    assert book.sheetnames == ["A", "B"]
    assert sheet.auto_filter.ref == "A1:AB3"
    assert sheet.freeze_panes == "A2"
    assert sheet["A1"].font.b
    assert sheet["AB2"].value == 27
    assert sheet.print_title_rows == "$1:$1"
    assert sheet["AB2"].fill.fgColor.rgb == "FFFFF4CC"
    assert sheet["A3"].fill.patternType is None
    assert sheet.sheet_properties.pageSetUpPr.fitToPage
    assert sheet.page_setup.fitToHeight == 0


def test_more_rows_than_a_sheet_holds_are_refused(monkeypatch):
    monkeypatch.setattr(workbook, "MAX_ROWS", 3)
    assert openpyxl.load_workbook(written(Table("A", ["a"], [[1], [2]])))["A"].max_row == 3
    with pytest.raises(Refused, match="A sheet holds 3 rows"):
        written(Table("A", ["a"], [[1], [2], [3]]))


def test_a_number_with_more_places_than_excel_shows_is_text():
    row = [Decimal("1E-30"), Decimal("1E-287")]
    sheet = openpyxl.load_workbook(written(Table("A", ["a", "b"], [row])))["A"]
    assert sheet["A2"].number_format == "0." + "0" * 30
    assert sheet["B2"].value == "0." + "0" * 286 + "1"


def test_a_cells_length_counts_as_in_excel():
    written(Table("A", ["a"], [["😀" * 16_383 + "x"]]))
    with pytest.raises(Refused, match="32,767 characters"):
        written(Table("A", ["a"], [["😀" * 16_384]]))


SAME_CELLS = {
    "Book": [["code", "size", "day"], ["ABCF", Decimal("101.1552"), dt.date(2019, 5, 9)], ["=1+1", 25, None]],
    "Not placed": [["line", "why"], [7, "a < b"]],
}


def by_xlsxwriter():
    with xlsxwriter.Workbook(file := io.BytesIO(), {"strings_to_formulas": False}) as book:
        codes = {str: "@", int: "0", Decimal: "0.0000", dt.date: "yyyy-mm-dd", type(None): "General"}
        formats = {kind: book.add_format({"num_format": code}) for kind, code in codes.items()}
        for name, rows in SAME_CELLS.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                for column, value in enumerate(row):
                    sheet.write(number, column, value, formats[type(value)])
            sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
            sheet.freeze_panes(1, 0)
            sheet.repeat_rows(0)
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
            sheet.set_column(0, len(rows[0]) - 1, 12)
    return file


@pytest.fixture(scope="module")
def both():
    ours = written(*(Table(name, rows[0], rows[1:]) for name, rows in SAME_CELLS.items()))
    return ours, by_xlsxwriter()


def elements(file, part, path):
    with zipfile.ZipFile(file) as archive:
        return ElementTree.fromstring(archive.read(part)).findall(path)


@pytest.mark.parametrize(
    ("part", "path"),
    [
        ("xl/workbook.xml", "{*}sheets/*"),
        ("xl/workbook.xml", "{*}definedNames/*"),
        ("xl/worksheets/sheet1.xml", "{*}autoFilter"),
        ("xl/worksheets/sheet2.xml", "{*}autoFilter"),
        ("xl/worksheets/sheet1.xml", "{*}sheetPr/*"),
        ("xl/worksheets/sheet1.xml", "{*}sheetViews/*/{*}pane"),
        ("xl/worksheets/sheet1.xml", "{*}pageMargins"),
        ("xl/worksheets/sheet1.xml", "{*}pageSetup"),
    ],
)
def test_our_parts_are_those_of_xlsxwriter(both, part, path):
    # We quote every sheet's name, and XlsxWriter only one with a space.
    ours, theirs = (
        [(element.attrib, (element.text or "").replace("'", "")) for element in elements(file, part, path)]
        for file in both
    )
    assert ours
    assert ours == theirs


@pytest.mark.parametrize("part", ["xl/workbook.xml", "xl/styles.xml", "xl/worksheets/sheet1.xml"])
def test_our_elements_stand_in_the_order_of_xlsxwriters(both, part):
    ours, theirs = ([element.tag for element in elements(file, part, "*")] for file in both)
    assert ours == [tag for tag in theirs if tag in ours]


def test_our_cells_are_those_of_xlsxwriter(both):
    ours, theirs = (
        [
            (cell.value, cell.data_type, cell.number_format)
            for row in openpyxl.load_workbook(file)["Book"]
            for cell in row
        ]
        for file in both
    )
    assert ours == theirs
