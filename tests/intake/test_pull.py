"""All figures are made up."""

import json
import ssl
import subprocess
import sys

import pytest

from exday import Ledger, Refused, plain
from exday.readers.eurex import reference_api
from tests.intake.reference_server import KEY, ReferenceServer
from tests.support import (
    ACTION,
    CUM,
    EX,
    ISIN,
    OTHER_ISIN,
    close,
    dividend,
    exday,
    interest,
    option,
    product,
    size,
)


def listed(code, kind, size=100.0, **more):
    return {
        "Product": code,
        "ProductType": kind,
        "Currency": "EUR",
        "ContractSize": size,
        "UnderlyingISIN": ISIN,
    } | more


def contract(code, number, day, **more):
    return {
        "Product": code,
        "ContractID": number,
        "ContractDate": day,
        "ContractSize": 100.0,
        "VersionNr": 0,
    } | more


SETTLED = {"SettlementDate": CUM, "OpenInterest": 7}
FUTURE = contract("ABCF", 1, "2019-06-21", SettlementPrice=132.3508, **SETTLED)
CALL = contract("ABC", 2, "2019-12-20", CallPut="C", Strike=130.0, SettlementPrice=9.1, **SETTLED)


@pytest.fixture
def api(monkeypatch):
    monkeypatch.setenv("EUREX_API_KEY", KEY)
    monkeypatch.setattr(reference_api, "WAITS", (0, 0))
    monkeypatch.setattr(reference_api, "BUSY_WAITS", (0, 0))
    with ReferenceServer() as server:
        server.date = CUM
        server.tables = {
            "ProductInfos": [
                listed("ABC", "SINGLE STOCK OPTIONS"),
                listed("ABCF", "SINGLE STOCK FUTURES"),
                listed("TXYZ", "EQUITY TOTAL RETURN FUTURES", EquityISIN=OTHER_ISIN),
                listed("FDAX", "INDEX FUTURES"),
                listed("ODD", "SINGLE STOCK FUTURES", None),
            ],
            "Contracts": [
                FUTURE,
                CALL,
                CALL | {"ContractID": 3, "ContractDate": "2019-05-24", "SettlementDate": None},
            ],
            "SettlementPrices": [
                {"Product": "ABCF", "ContractID": 1, "SettlementDate": CUM, "SettlementPrice": 132.3508}
            ],
        }
        yield server
        server.shutdown()


@pytest.fixture
def ledger():
    with Ledger("pull.db") as opened:
        opened.record(dividend(), close())
        yield opened


def lines(ledger):
    sheets = ledger.replay(ACTION)[0].products
    return [
        (line["expiry"], line["before"]["strike"], line["before"]["settlement_price"])
        for p in sheets
        for line in plain(p.series)
    ]


def test_a_pull_gives_a_waiting_action_its_products_series_and_open_interest(api, ledger):
    assert (ledger.pull(url=api.url, dry_run=True).entry, len(ledger.log())) == (None, 1)
    receipt = ledger.pull(url=api.url)
    assert (receipt.entry, size(ledger), ledger.status("TXYZ")[0].underlying) == (2, "101.1552", OTHER_ISIN)
    assert lines(ledger) == [
        ("2019-05-24", "130", None),
        ("2019-12", "130", "9.1"),
        ("2019-06", None, "132.3508"),
    ]
    assert (
        "ODD" in receipt.passed_over[0],
        "left out" in receipt.notes[0],
        "TXYZ" in "".join(api.queries),
    ) == (True, True, False)
    assert b"132.3508" in b"".join(ledger.source(file.sha256) for file in ledger.log()[0].sources)
    assert ledger.pull(url=api.url).entry is None


def test_the_earlier_schema_has_no_open_interest_and_only_dated_prices_count(api, ledger):
    api.later = False
    api.tables["Contracts"][1] = CALL | {"PreviousDaySettlementPrice": 9.1}
    receipt = ledger.pull(url=api.url)
    assert {item.awaiting for item in receipt.waiting} == {("open_interest",)}
    ledger.record(interest(), interest(1, "ABC"))
    assert [price for *_, price in lines(ledger)] == [None, None, "132.3508"]


def test_on_the_ex_date_the_series_are_taken_as_they_were_the_day_before(api, ledger):
    ledger.record(product(), option())
    api.date = EX
    adjusted = {"ContractSize": 101.1552, "PreviousContractSize": 100.0, "CapitalAdjusmentDate": EX}
    api.tables["Contracts"] = [
        FUTURE | adjusted,
        CALL | adjusted | {"Strike": 128.52, "PreviousStrike": 130.0, "VersionNr": 1},
    ]
    receipt = ledger.pull("ABC", "abcf", url=api.url)
    assert (lines(ledger), receipt.waiting) == (
        [("2019-12", "130", "9.1"), ("2019-06", None, "132.3508")],
        [],
    )
    assert not any("missed" in warning or "missing" in warning for warning in receipt.warnings)


ADJUSTED_ROWS = [
    FUTURE | {"ContractSize": 101.1552, "PreviousContractSize": 100.0, "CapitalAdjusmentDate": EX},
    CALL
    | {"ContractSize": 101.1552, "PreviousContractSize": 100.0, "CapitalAdjusmentDate": EX}
    | {"Strike": 128.52, "PreviousStrike": 130.0, "VersionNr": 1},
]


@pytest.mark.parametrize("day", [CUM, EX])
def test_a_first_pull_of_adjusted_series_adjusts_them_once(api, ledger, day):
    api.date, api.tables["Contracts"] = day, ADJUSTED_ROWS
    ledger.pull(url=api.url)
    assert lines(ledger) == [("2019-12", "130", "9.1"), ("2019-06", None, "132.3508")]
    assert (size(ledger, CUM), size(ledger), ledger.breaks()) == ("100", "101.1552", [])


def test_another_size_opens_a_break(api, ledger):
    ledger.record(product("TXYZ", type="total_return_future", underlying=OTHER_ISIN, contract_size=50))
    ledger.pull(url=api.url)
    assert [(found.product, plain(found.differences)[0]["published"]) for found in ledger.breaks()] == [
        ("TXYZ", "100")
    ]


def test_a_default_size_that_outlives_an_adjustment_opens_no_break(api, ledger):
    ledger.record(product(), option(), interest(), interest(1, "ABC"))
    api.date = "2019-06-03"
    api.tables |= {
        "Contracts": [row | {"SettlementDate": "2019-05-31"} for row in ADJUSTED_ROWS],
        "SettlementPrices": [],
    }
    ledger.pull(url=api.url)
    (state,) = ledger.status("ABCF", on=api.date)
    assert (str(state.contract_size), state.evidence, ledger.breaks()) == ("101.1552", "confirmed", [])


def test_a_schema_with_pages_and_no_open_interest_gives_the_rest(api, ledger):
    api.lacks = "OpenInterest: Int"
    assert {item.awaiting for item in ledger.pull(url=api.url).waiting} == {("open_interest",)}
    ledger.record(interest(), interest(1, "ABC"))
    assert ("2019-12", "130", "9.1") in lines(ledger)


def test_a_daily_expiry_leaves_its_month_the_price(api, ledger):
    api.tables["Contracts"].append(
        FUTURE | {"ContractID": 9, "ContractDate": "2019-06-04", "SettlementPrice": 133.0}
    )
    ledger.pull(url=api.url)
    assert {("2019-06", None, "132.3508"), ("2019-06-04", None, "133")} <= set(lines(ledger))


def test_open_interest_without_a_day_does_not_let_the_product_be_waived(api, ledger):
    undated = FUTURE | {"ContractID": 9, "ContractDate": "2019-09-20", "SettlementDate": None}
    api.tables["Contracts"] = [FUTURE | {"OpenInterest": 0}, undated]
    ledger.pull("ABCF", url=api.url)
    assert size(ledger) is None


def test_a_busy_server_is_given_time(api, ledger, monkeypatch):
    waits = []
    monkeypatch.setattr(reference_api, "BUSY_WAITS", (10, 15))
    monkeypatch.setattr(reference_api.time, "sleep", waits.append)
    api.troubles = [(429, {}, "")] * 2
    assert (ledger.pull(url=api.url).entry, waits) == (2, [10, 15])


def test_passing_trouble_is_tried_again(api, ledger):
    api.troubles = [(429, {"Retry-After": "0"}, ""), (503, {}, "")]
    assert ledger.pull(url=api.url).entry == 2


@pytest.mark.parametrize(
    ("troubles", "cause"),
    [
        ([(500, {}, "")] * 3, "HTTP 500"),
        ([(429, {"Retry-After": "3600"}, "")], "HTTP 429"),
        ([(403, {}, KEY)], "refuses the key"),
        ([(307, {"Location": "/elsewhere"}, "")], "HTTP 307"),
        ([(200, {}, "<html>")], "not of the known form"),
        ([None] * 4 + [(200, {}, json.dumps({"errors": [{"message": f"no {KEY}"}], "data": {}}))], "error"),
        ([(200, {}, json.dumps({"data": {"ProductInfos": {"date": None, "data": []}}}))], "which day"),
        (
            [
                (
                    200,
                    {},
                    json.dumps({"data": {"ProductInfos": {"data": [], "pageInfo": {"hasNextPage": True}}}}),
                )
            ],
            "end of its pages",
        ),
    ],
)
def test_a_failure_stores_nothing_and_does_not_show_the_key(api, ledger, troubles, cause):
    api.troubles = troubles
    done = exday("pull", "--url", api.url, "--db", "pull.db", "-v")
    assert (
        done.returncode,
        cause in " ".join(done.stderr.split()),
        KEY in done.stderr,
        len(ledger.log()),
    ) == (2, True, False, 1)


def test_without_a_key_nothing_is_asked(api, ledger, monkeypatch):
    monkeypatch.delenv("EUREX_API_KEY")
    with pytest.raises(Refused, match="EUREX_API_KEY"):
        ledger.pull(url=api.url)
    assert api.queries == []


def test_a_query_without_data_counts_as_empty(api, ledger):
    api.tables["ProductInfos"] = [listed("ABCF", "SINGLE STOCK FUTURES")]
    nothing = json.dumps({"data": {"SettlementPrices": {"date": None, "data": None}}})
    api.troubles = [None, None, (200, {}, nothing)]
    ledger.pull(url=api.url)
    assert size(ledger) == "101.1552"


def test_flexible_series_without_interest_waive_nothing_where_the_listed_ones_are_missing(api, ledger):
    api.tables |= {"Contracts": [], "FlexibleContracts": [FUTURE | {"OpenInterest": 0}]}
    ledger.pull(url=api.url)
    assert [pending.awaiting for pending in ledger.status("ABCF", on=EX)[0].pending] == [("open_interest",)]


def test_two_prices_for_one_series_are_told(api, ledger):
    api.tables["SettlementPrices"][0] |= {"PriceType": "other", "SettlementPrice": 132.4}
    assert "ABCF: 1 settlement prices are left out" in " ".join(ledger.pull(url=api.url).notes)


def test_a_baskets_new_code_is_asked_for(api):
    api.tables["ProductInfos"] = [listed("ABCB", "SINGLE STOCK OPTIONS", UnderlyingISIN=OTHER_ISIN)]
    terms = {"held_shares": 10, "distributed_shares": 3, "method": "basket", "new_codes": {"ABC": "ABCB"}}
    spin_off = {"kind": "spin_off", "underlying": ISIN, "ex_date": EX, "new_underlying": OTHER_ISIN, **terms}
    with Ledger("basket.db") as ledger:
        ledger.record(option(), {"action": [spin_off]})
        ledger.pull(url=api.url, dry_run=True)
    assert "ABCB" in "".join(api.queries)


def test_an_untrusted_certificate_names_its_cure(api, ledger):
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key.pem -out cert.pem"
    subprocess.run(request.split(), check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain("cert.pem", "key.pem")
    api.socket = context.wrap_socket(api.socket, server_side=True)
    with pytest.raises(Refused, match="SSL_CERT_FILE"):
        ledger.pull(url=api.url.replace("http:", "https:"))


@pytest.mark.parametrize(
    ("proxy", "advice"),
    [("socks5://me:secret@127.0.0.1:1", "httpx.socks."), ("ftp://me:secret@127.0.0.1", "ALL_PROXY")],
)
def test_a_proxy_that_cannot_be_used_is_told_before_anything_is_asked(monkeypatch, proxy, advice):
    monkeypatch.setitem(sys.modules, "socksio", None)
    monkeypatch.setenv("all_proxy", proxy)
    with pytest.raises(Refused, match=advice) as refusal:
        reference_api.ReferenceApi(KEY)
    assert "secret" not in str(refusal.value)
