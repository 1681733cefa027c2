import pytest

from exday import Refused, plain
from tests.readers.samples import ANNEX, workbook
from tests.support import ISIN, dividend, facts_in, reading


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("product,date\nABCF,2019-07-01", "discontinuation"),
        ("product,date,open_interest\nABCF,2019-07-01,0", "series"),
        ("code,date\nABCG,2019-07-01", "introduction"),
        ("code,type\nABCG,future", "product"),
        ("action,date\nx,2019-07-01", "cancellation"),
        ("id,r_factor\nx,0.5", "action"),
        (f"underlying,date,price\n{ISIN},2019-07-01,1", "close"),
    ],
)
def test_the_columns_tell_the_list(text, name):
    assert facts_in(text)[0].list_name == name


def test_a_cell_may_hold_a_list():
    text = (
        "kind;underlying;ex_date;announced;amount;regular_dividend;products;successors\n"
        f"Special Dividend;{ISIN};9.5.2019;7.3.2019;1,50;3,75;ABCF, ABC;"
        f'[{{"type":"future","code":"ABCG","contract_size":100}}]'
    )
    assert facts_in(text) == facts_in(dividend(products=["ABC", "ABCF"]))


def test_a_mistyped_column_never_turns_series_into_discontinuations():
    with pytest.raises(Refused, match="Did you mean open_interest"):
        facts_in("product,date,open_intrest\nABCF,2019-07-01,5")


def test_an_unknown_column_can_be_passed_over():
    assert facts_in("code,name,Desk\nABCF,x,y", ignore_columns=["desk"])[0].name == "x"


@pytest.mark.parametrize(
    ("row", "cause"),
    [("2019-05-08,135,10", "more cells"), ("2019-05-08", "cut off"), ('"2019', "stray quote")],
)
def test_a_row_that_does_not_fit_the_header_is_refused(row, cause):
    with pytest.raises(Refused, match=f"line 2.*{cause}"):
        facts_in(f"underlying,date,price\n{ISIN},{row}\n")


def test_eurexs_product_list_has_more_cells_than_headings():
    text = "PRODUCT_ID;PRODUCT_TYPE;CURRENCY;UNDERLYING_ISIN;CONTRACT_SIZE;COUNTRY_CODE;\n"
    text += f" ABC;OSTK;EUR;{ISIN};100;DE;;0;1\n"
    (found,) = plain(facts_in(text, as_of="2016-03-01"))
    assert [found[key] for key in ("code", "type", "underlying", "as_of")] == [
        "ABC",
        "option",
        ISIN,
        "2016-03-01",
    ]


def test_a_firms_sheet_passes_over_other_products_and_counts_them():
    header = "Eurex Code;Type;Product Name;CUR;Trad Unit;Start\n"
    found = reading(
        header + "A2BC;FSTK;MADE-UP DIVID. FUT;GBX;1000;8\nFIDX;FINX;Index;EUR;1;8\nXYZF;;;EUR;;\n" + header
    )
    assert [(stated.fact.code, stated.fact.type) for stated in found.facts] == [("A2BC", "dividend_future")]
    assert found.passed_over == [
        "file, line 3: FIDX: another type of product",
        "file, line 4: XYZF: no type or no size",
    ]
    assert "file: 1 row passed over: no type or no size." in found.notes


def test_in_annex_d_underlined_changes_count_and_struck_ones_do_not():
    found = reading(ANNEX)
    products = [(p.code, p.name, p.group, p.contract_size) for p, _, _ in found.facts]
    assert products == [("M1UP", "Made-Up S.p.A.", "IT21", 1000), ("N1EW", "New S.A.", "FR21", 100)]
    assert "G1ON: struck out" in found.passed_over[0]


def test_an_annex_that_lost_its_marks_is_refused():
    with pytest.raises(Refused, match="marks are lost"):
        facts_in(ANNEX.replace("~~", "").replace("<del>", "").replace("</del>", ""))


def test_each_sheet_of_a_workbook_holds_a_list():
    content = workbook(a=[["code", "name"], ["ABCF", "x"]], b=[["product", "date"], ["ABCF", "2019-07-01"]])
    assert [(s.fact.list_name, s.place) for s in reading(content).facts] == [
        ("product", "sheet a, row 2"),
        ("discontinuation", "sheet b, row 2"),
    ]


@pytest.mark.parametrize("cell", ["#DIV/0!", "=1+1"])
def test_a_cell_without_a_value_is_not_taken_for_an_empty_one(cell):
    with pytest.raises(Refused, match="cell B2"):
        facts_in(workbook(a=[["id", "regular_dividend"], ["x", cell]]))


def test_a_sheet_that_spans_too_many_cells_is_refused():
    with pytest.raises(Refused, match="spans more"):
        facts_in(workbook(a=[["code", "name"], *[[]] * 2_000, {"XFD": "stray"}]))
