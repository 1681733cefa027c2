import io
import re
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt

from exday import Refused
from tests.readers.samples import workbook
from tests.support import EX, ISIN, OTHER_ISIN, facts_in, reading

HEADER = ["kind", "underlying", "ex_date", "amount", "regular_dividend"]
ROW = ["special_dividend", ISIN, EX, 1.5]


def xls(fill):
    book = xlwt.Workbook()
    sheet = book.add_sheet("a")
    for number, row in enumerate([HEADER, ROW]):
        for column, value in enumerate(row):
            sheet.write(number, column, value)
    fill(book, sheet)
    book.save(file := io.BytesIO())
    return file.getvalue()


def rewritten(content, change, part="worksheets/"):
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file := io.BytesIO(), "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()) if part in name else old.read(name))
    return file.getvalue()


def with_prefixes(xml):
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")


def by_a_program_that_cannot_calculate():
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet("a")
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, [*ROW, "=1+2"])
    return file.getvalue()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: workbook(a=[HEADER, [*ROW, "#N/A"]]), "error"),
        (lambda: rewritten(workbook(a=[HEADER, [*ROW, "#N/A"]]), with_prefixes), "error"),
        (lambda: xls(lambda book, sheet: sheet.row(1).set_cell_error(4, 0x2A)), "error"),
        (lambda: workbook(a=[HEADER, [*ROW, "=1+2"]]), "formula"),
        (by_a_program_that_cannot_calculate, "formula"),
    ],
    ids=["xlsx", "prefixed", "xls", "no result", "stale result"],
)
def test_a_cell_without_a_value_is_named_and_never_read_as_empty(make, cause):
    with pytest.raises(Refused, match=f"cell E2: regular_dividend.*{cause}"):
        facts_in(make())


def test_an_error_in_an_unused_column_does_no_harm():
    content = workbook(a=[[*HEADER, "check"], [*ROW, 1, "#N/A"]])
    assert facts_in(content, ignore_columns=["check"])[0].regular_dividend == 1


@pytest.mark.parametrize("state", ["hidden", "veryHidden", "xls"])
def test_a_hidden_sheet_is_passed_over_with_a_note(state):
    book = openpyxl.load_workbook(io.BytesIO(workbook(a=[HEADER, [*ROW, 1]], old=[HEADER, [*ROW, 2]])))
    book["old"].sheet_state = state.replace("xls", "hidden")
    book.save(file := io.BytesIO())
    old = xls(lambda book, sheet: setattr(book.add_sheet("old"), "visibility", 1))
    found = reading(old if state == "xls" else file.getvalue())
    assert (len(found.facts), "old is hidden" in found.notes[0]) == (1, True)


def test_a_cell_merged_downwards_holds_in_each_row_and_one_merged_across_is_named():
    book = openpyxl.load_workbook(io.BytesIO(workbook(a=[HEADER, [*ROW, 3], [ROW[0], OTHER_ISIN, *ROW[2:]]])))
    book["a"].merge_cells("E2:E3")
    book.save(file := io.BytesIO())
    assert [action.regular_dividend for action in facts_in(file.getvalue())] == [3, 3]
    with pytest.raises(Refused, match=r"cell E3.*merged"):
        facts_in(
            xls(
                lambda book, sheet: [
                    *(sheet.write(2, n, value) for n, value in enumerate(ROW[:3])),
                    sheet.write_merge(2, 2, 3, 4, 2),
                ]
            )
        )


def test_a_module_that_excel_lists_as_a_sheet_is_no_damage():
    module = '<sheet name="Modul1" sheetId="9" state="veryHidden" r:id=""/></sheets>'
    content = rewritten(by_a_program_that_cannot_calculate(), lambda xml: re.sub('<c r="E2".*?</c>', "", xml))
    (action,) = facts_in(rewritten(content, lambda xml: xml.replace("</sheets>", module), "xl/workbook.xml"))
    assert str(action.amount) == "1.5"


def test_a_formulas_inline_text_is_its_result():
    cell = '<c r="E2" t="inlineStr"><f>"3.75"</f><is><t>3.75</t></is></c>'
    content = rewritten(
        by_a_program_that_cannot_calculate(), lambda xml: re.sub('<c r="E2".*?</c>', cell, xml)
    )
    (action,) = facts_in(content)
    assert str(action.regular_dividend) == "3.75"
