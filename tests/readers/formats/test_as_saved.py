"""A file as people save it gives the clean file's result, or a message that names the cause."""

import datetime as dt
import json
import tomllib

import pytest

from exday import Document, ReadOptions, Refused, plain
from exday.readers.books.positions import PositionsFile
from tests.readers.samples import POSITIONS, SERIES_TABLE, notice, workbook, zipped
from tests.support import EXAMPLES, ISIN, facts_in, reading

TOML = "".join(path.read_text(encoding="utf-8") for path in sorted(EXAMPLES.glob("hannover-rueck/*.toml")))
JSON = json.dumps(tomllib.loads(TOML, parse_float=str), default=str, indent=1, ensure_ascii=False)


def positions_in(content):
    document = Document("book", content.encode() if isinstance(content, str) else content)
    return [row[3:] for row in PositionsFile(document, ReadOptions(), dt.date.min) if row[3] != "sums"]


FILES = {
    "notice": (notice(), facts_in),
    "toml": (TOML, facts_in),
    "json": (JSON, facts_in),
    "series": (SERIES_TABLE, facts_in),
    "positions": (POSITIONS, positions_in),
}
SAVED = {
    **{
        name: lambda text, name=name: text.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "empty lines": lambda text: "\n" + text.replace("\n", "\n\n"),
    "stray spaces": lambda text: text.replace("\n", " \xa0\n"),
    "zipped": zipped,
    "dotted dates": lambda text: _dated(text, "08.05.2019"),
    "named months": lambda text: _dated(text, "8 May 2019"),
    "excel dates": lambda text: _dated(text, "43593"),
    "exchange expiries": lambda text: text.replace('2019-06"', 'JUN19"').replace("2019-06,", "Jun-19,"),
}


def _dated(text, date):
    return text.replace("= 2019-05-08", f'= "{date}"').replace("2019-05-08", date)


def _german(text):
    return text.replace(",", ";").replace(".", ",").replace("1250,50", "1.250,50").replace("12500", "12.500")


TABLES_SAVED = {
    "semicolons and decimal commas": _german,
    "tabs": lambda text: text.replace(",", "\t"),
    "thousands in quotes": lambda text: text.replace("1250.50", '"1,250.50"'),
    "swiss thousands": lambda text: text.replace("1250.50", "1'250.50"),
    "title": lambda text: 'Report of the 5" desk, May\nsep=,\n\n' + text,
    "empty rows": lambda text: text.replace("\n", "\n,,,,,,\n"),
    "upper case": lambda text: text.upper().replace("MÜLLER", "Müller"),
    "lower case": lambda text: text.lower().replace("müller", "Müller"),
    "spaces": lambda text: text.replace(",", " , ").replace("_", " "),
    "all quoted": lambda text: "".join('"' + line.replace(",", '","') + '"\n' for line in text.splitlines()),
    "trailing separator": lambda text: text.replace("\n", ",\n"),
    "expiry turned into a date": lambda text: text.replace("2019-06,", "01.06.2019,"),
    "sheet": lambda text: workbook(
        notes=[["made up"]], data=[["title"], [], *(line.split(",") for line in text.splitlines())]
    ),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
@pytest.mark.parametrize(("text", "read"), FILES.values(), ids=FILES)
def test_any_file_reads_alike_however_it_is_saved(text, read, save):
    assert read(save(text)) == read(text) != []


@pytest.mark.parametrize("save", TABLES_SAVED.values(), ids=TABLES_SAVED)
@pytest.mark.parametrize("name", ["series", "positions"])
def test_a_table_reads_alike_however_it_is_saved(name, save):
    text, read = FILES[name]
    assert read(save(text)) == read(text)


def test_the_clean_tables_give_their_values():
    row = plain(facts_in(SERIES_TABLE)[0])
    assert [row[key] for key in ("date", "strike", "open_interest", "settlement_price")] == [
        "2019-05-08",
        "1250.50",
        12500,
        "1.250",
    ]
    assert [
        (account, quantity, holding.problem) for holding, quantity, account in positions_in(POSITIONS)
    ] == [
        ("Müller", -12500, None),
        ("Müller", 7, None),
    ]


def test_excels_own_dates_and_numbers_are_read_as_typed():
    rows = [
        ["underlying", "date", "price"],
        [ISIN, dt.datetime.fromisoformat("2019-05-08"), 0.1 + 0.2],
        [ISIN, dt.date(2019, 5, 9), 1.125],
    ]
    assert [(str(c.date), str(c.price)) for c in facts_in(workbook(closes=rows))] == [
        ("2019-05-08", "0.3"),
        ("2019-05-09", "1.125"),
    ]


@pytest.mark.parametrize(
    ("row", "cause", "option", "expected"),
    [
        ("05/08/2019;1,5", "--date-order", {"date_order": "dmy"}, ("2019-08-05", "1.5")),
        ("05/08/2019;1,5", "--date-order", {"date_order": "mdy"}, ("2019-05-08", "1.5")),
        ("08.05.2019;1.250", "--decimal", {"decimal": "comma"}, ("2019-05-08", "1250")),
        ("08.05.2019;1.250", "--decimal", {"decimal": "point"}, ("2019-05-08", "1.250")),
        ("08.05.2019;1,250", "--decimal", {"decimal": "comma"}, ("2019-05-08", "1.250")),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(row, cause, option, expected):
    text = f"underlying;date;price\n{ISIN};{row}\n"
    with pytest.raises(Refused, match=f"line 2.*{cause}"):
        facts_in(text)
    assert [(str(c.date), str(c.price)) for c in facts_in(text, **option)] == [expected]


def test_other_rows_settle_what_one_row_leaves_open():
    first = facts_in(f"underlying;date;price\n{ISIN};05/08/2019;1.250\n{ISIN};25/08/2019;980,5\n")[0]
    assert (str(first.date), str(first.price)) == ("2019-08-05", "1250")


def test_a_code_page_is_told_or_asked_for():
    text = "code,name\nABCF,{}\n"
    assert "Windows-1252" in reading(text.format("Rück").encode("cp1252")).notes[0]
    russian = text.format("Газпром").encode("cp1251")
    with pytest.raises(Refused, match=r"line 2.*--encoding"):
        facts_in(russian)
    assert facts_in(russian, encoding="cp1251")[0].name == "Газпром"
