import datetime as dt

import holidays
import pytest

from exday import Refused
from exday.domain.rules.calendar import shut_on
from tests.support import ISIN, Decided, close, interest, product, split


def last_cum_day(ex_date, market=None, **values):
    decided = Decided(product(market=market), split(ex_date=ex_date, **values))
    return decided.event("ActionAnnounced")["last_cum_day"]


def test_eurex_is_shut_on_the_target_holidays_and_on_24_and_31_december():
    target = holidays.financial_holidays("XECB", years=range(2005, 2031))
    for day in (dt.date(2005, 1, 1) + dt.timedelta(n) for n in range(26 * 365)):
        shut = day.weekday() > 4 or day in target or (day.month, day.day) in ((12, 24), (12, 31))
        assert bool(shut_on(day)) == shut


@pytest.mark.parametrize(
    ("ex_date", "market", "expected"),
    [
        ("2019-04-23", None, "2019-04-18"),
        ("2020-01-02", None, "2019-12-30"),
        ("2019-08-27", None, "2019-08-26"),
        ("2019-08-27", "XLON", "2019-08-23"),
    ],
)
def test_the_last_cum_day_is_the_last_on_which_both_markets_are_open(ex_date, market, expected):
    assert last_cum_day(ex_date, market) == expected


@pytest.mark.parametrize(
    ("ex_date", "market"), [("2020-04-10", None), ("2019-05-11", None), ("2019-08-26", "XLON")]
)
def test_a_holiday_is_no_ex_date(ex_date, market):
    with pytest.raises(Refused, match=ex_date):
        last_cum_day(ex_date, market)


def test_an_actions_own_last_cum_day_overrides_the_calendar():
    assert last_cum_day("2019-08-26", "XLON", last_cum_day="2019-08-22") == "2019-08-22"


@pytest.mark.parametrize(("market", "ex_date"), [("XXXX", "2019-05-09"), ("XETR", "1995-05-09")])
def test_a_market_whose_holidays_are_not_known_is_a_warning(market, ex_date):
    assert f"holidays of {market}" in Decided(product(market=market), split(ex_date=ex_date)).warnings


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ({"group": "GB01"}, "2019-08-23"),
        ({"currency": "GBX", "underlying": "GB0033986497"}, "2019-08-23"),
        ({"currency": "EUR", "underlying": "GB0033986497"}, "2019-08-26"),
        ({"market": "GB"}, "2019-08-26"),  # a country is no exchange
    ],
)
def test_the_home_market_is_inferred_where_nothing_contradicts_it(terms, expected):
    decided = Decided(product(**terms), split(ex_date="2019-08-27", underlying=terms.get("underlying", ISIN)))
    assert decided.event("ActionAnnounced")["last_cum_day"] == expected


def test_an_inferred_market_refuses_no_ex_date_and_data_of_eurexs_own_day_count():
    british = product(group="GB01")
    assert Decided(british, split(ex_date="2019-08-26")).awaiting("2019-08-26") == [["open_interest"]]
    decided = Decided(british, split(ex_date="2019-08-27"), interest(date="2019-08-26"))
    assert decided.size("2019-08-27") == "200.0000"


def test_a_segment_has_its_exchanges_holidays_and_milan_is_shut_on_15_august():
    assert last_cum_day("2019-08-16", "MTAA") == "2019-08-14"
    assert last_cum_day("2019-08-02", "XVTX") == "2019-07-31"


@pytest.mark.parametrize(
    ("market", "ex_date", "expected"),
    [
        ("XHEL", "2021-01-07", "2021-01-05"),  # Epiphany
        ("XHEL", "2019-05-31", "2019-05-29"),  # Ascension
        ("XHEL", "2021-12-07", "2021-12-03"),  # Independence Day
        ("XSTO", "2022-06-27", "2022-06-23"),  # Midsummer Eve
        ("XSTO", "2004-06-01", "2004-05-28"),  # Whit Monday
        ("XSTO", "2017-06-07", "2017-06-05"),  # the national day; Whit Monday was a trading day by then
        ("XCSE", "2021-05-17", "2021-05-12"),  # Ascension, and the day after
        ("XCSE", "2023-05-08", "2023-05-04"),  # the last Prayer Day
        ("XCSE", "2024-04-29", "2024-04-26"),
        ("XOSL", "2016-05-18", "2016-05-13"),  # Whit Monday and Constitution Day
    ],
)
def test_the_nordic_markets_have_their_earlier_years(market, ex_date, expected):
    assert last_cum_day(ex_date, market) == expected


def test_an_inferred_markets_unknown_year_is_a_warning_even_with_a_close():
    austrian = product(group="AT01"), split(ex_date="2016-05-11")
    assert "holidays of XWBO in 2016" in Decided(*austrian).warnings
    assert "holidays of XWBO in 2016" in Decided(*austrian, close(date="2016-05-10")).warnings
    assert "holidays" not in Decided(product(group="FR01"), split(ex_date="2016-05-11")).warnings


def test_madrids_holidays_are_known_only_from_2007():
    assert "holidays of XMAD in 2004" in Decided(product(group="ES01"), split(ex_date="2004-10-13")).warnings
    assert "holidays" not in Decided(product(group="ES01"), split(ex_date="2007-10-10")).warnings


def test_a_holiday_of_the_shares_country_is_a_warning_where_the_currency_points_elsewhere():
    swedish = "SE0000108656"
    in_euros = product(underlying=swedish)
    midsummer = Decided(in_euros, split(ex_date="2015-06-22", underlying=swedish))
    assert "XSTO was shut on 2015-06-19" in midsummer.warnings
    assert "XSTO" not in Decided(in_euros, split(ex_date="2015-06-23", underlying=swedish)).warnings
