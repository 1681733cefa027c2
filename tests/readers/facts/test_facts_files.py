import pytest

from exday import Document, Refused
from exday.readers.formats.document import MAX_FILE_BYTES, load
from tests.readers.samples import zipped
from tests.support import ISIN, close, facts_in, product


def test_numbers_never_pass_through_a_float():
    digits = "123456789.123456789012"
    toml = f'[[close]]\nunderlying = "{ISIN}"\ndate = 2019-05-08\nprice = {digits}'
    json = f'{{"close": [{{"underlying": "{ISIN}", "date": "2019-05-08", "price": {digits}}}]}}'
    assert str(facts_in(toml)[0].price) == str(facts_in(json)[0].price) == digits
    with pytest.raises(Refused, match="float"):
        facts_in(close(135.1))


def test_all_errors_come_at_once_with_file_line_and_value():
    text = '[[product]]\ncode = "ABCF"\nunderlying = "DE000MADEUP1"\ncontract_sise = 1\n\n'
    text += "[[close]]\nprice = nan\n[[closes]]"
    with pytest.raises(Refused) as refusal:
        facts_in(text, name="a.toml")
    told = str(refusal.value)
    assert "a.toml, line 3: underlying is 'DE000MADEUP1': the check digit of this ISIN should be 0" in told
    assert "a.toml, line 4: the key 'contract_sise' is unknown. Did you mean contract_size?" in told
    assert "a.toml, line 7: price is 'nan'" in told
    assert "a.toml, line 6: date is missing" in told
    assert "a.toml, line 8: the list 'closes' is unknown. Did you mean close?" in told


@pytest.mark.parametrize(
    "price",
    ["NaN", "Infinity", "1e999999", "1e-999999", "-1", "0", "1.2.3", "12 34", "9" * 16, "1²", True, [1]],
)
def test_a_price_must_be_a_plain_positive_number(price):
    with pytest.raises(Refused, match="price is"):
        facts_in(close(price))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (" \n", "empty"),
        ("{}", "no facts"),
        ("[{}]", "JSON list"),
        ('{"close": [{"price": 1, "price": 2}]}', "twice"),
        ('{"close": [1,]}', "line 1: is no valid JSON"),
        ("[[close]]\ndate = 08.05.2019", "line 2: is no valid TOML"),
        pytest.param('{"a":' * 100_000, "nested", id="deep JSON"),
        pytest.param("close = " + "[" * 100_000, "nested", id="deep TOML"),
        pytest.param("[[close]]\n" + "a." * 100_000 + "a = 1", "nested", id="dotted TOML"),
        ("Dear Sir or Madam", "no kind of file"),
        (bytes(range(256)), "binary"),
        (b"PK\x03\x04 cut off", "damaged"),
        (b"%PDF-1.4 cut off", "damaged"),
        pytest.param(zipped(zipped("x")), "zip file within", id="zip in zip"),
    ],
)
def test_what_is_no_facts_file_is_refused_with_the_cause(content, cause):
    with pytest.raises(Refused, match=cause):
        facts_in(content)


def test_limits_of_size_are_kept(monkeypatch):
    with pytest.raises(Refused, match="64 MB"):
        load(Document("big", bytes(MAX_FILE_BYTES + 1)))
    monkeypatch.setattr("exday.readers.formats.archive.MAX_UNPACKED_BYTES", 2**20)
    with pytest.raises(Refused, match="unpacks to more"):
        facts_in(zipped(bytes(2**21)))


def test_gbp_with_a_small_p_is_pence():
    assert [facts_in(product(currency=c))[0].currency for c in ("GBp", "GBP", "gbx")] == ["GBX", "GBP", "GBX"]
    with pytest.raises(Refused, match="pounds or pence"):
        facts_in(product(currency="gbp"))
