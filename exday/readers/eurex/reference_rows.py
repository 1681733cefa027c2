"""The rows of Eurex's reference data as facts. A figure whose day the answer does not give is left out."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any, NamedTuple, get_args

from exday.domain.facts.lists import ListRow, SeriesKey
from exday.domain.plural import how_many
from exday.domain.rounding import trimmed
from exday.domain.rules.calendar import listed_expiry
from exday.domain.state import ProductType
from exday.readers.eurex.reference_api import Answer
from exday.readers.eurex.terms.whole import as_row
from exday.readers.facts.rows import RawRow, facts_from
from exday.readers.facts.whole_list import passed_over_row
from exday.readers.formats import cells
from exday.readers.formats.dates import parse_date
from exday.readers.formats.document import ReadOptions
from exday.readers.formats.numbers import Bare, parse_number
from exday.readers.reading import Reading

_TYPES = get_args(ProductType)


def day_in(value: object) -> dt.date | None:
    try:
        return parse_date(str(value)[:10], lambda: None)
    except ValueError:
        return None


def _isin(value: object) -> str | None:
    with suppress(ValueError):
        return cells.isin(value)
    return None


def _number(value: object) -> Decimal | None:
    """JSON floats write 100 as 100.0."""
    with suppress(ValueError):
        return trimmed(parse_number(value, lambda _: ".")) if isinstance(value, Bare) else None
    return None


def _type_of(row: Mapping[str, Any]) -> str | None:
    """Return a product's type, if it is one of those that exday keeps."""
    kind = cells.product_type(str(row.get("ProductType")))
    return kind if kind in _TYPES else None


def _facts(name: str, list_name: str, rows: Iterable[dict[str, Any]]) -> Reading:
    """One odd row of thousands must not stop the others."""
    raw = [RawRow(list_name, as_row(row), str(row.get("code") or row.get("product"))[:20]) for row in rows]
    reading = facts_from(name, raw, ReadOptions())
    reading.passed_over += map(str, reading.problems)
    if reading.problems:
        reading.warnings.append(
            f"{how_many(len(reading.problems), 'value')} passed over; the first: {reading.problems[0]}"
        )
    reading.problems = []
    return reading


def products_in(answer: Answer, day: dt.date) -> Reading:
    rows = [
        {
            "code": row.get("Product") or "",
            "as_of": day,
            "type": _type_of(row),
            "currency": row.get("Currency") or "?",
            "contract_size": _number(row.get("ContractSize")) or "none",
            "underlying": _isin(row.get("EquityISIN")) or _isin(row.get("UnderlyingISIN")),
            "isin": _isin(row.get("ProductISIN")),
            "name": row.get("Name"),
        }
        for row in answer.rows
        if _type_of(row)
    ]
    return _facts(answer.name, "product", rows)


def codes_listed(answer: Answer) -> list[ListRow]:
    """Return a bare row for every product of the answer. One with an odd value must not seem to have ended."""
    rows = []
    for values in answer.rows:
        if row := passed_over_row(values.get("Product") or "", values.get("ProductISIN") or ""):
            rows.append(row.model_copy(update={"type": _type_of(values)}))
    return rows


class _Contract(NamedTuple):
    key: SeriesKey
    size: Decimal | None


class CumAndEx(NamedTuple):
    last_cum_day: dt.date
    ex_date: dt.date


def series_in(
    code: str, answers: Mapping[str, Answer], actions: Sequence[CumAndEx], sizes: Mapping[int, Decimal]
) -> Reading:
    """Today's sizes, with prices and open interest of the latest day and of the `actions`' two days.

    `sizes` are those by version that the product is expected to have today.
    """
    settled = [day_in(row.get("SettlementDate")) for answer in answers.values() for row in answer.rows]
    wanted = {*(day for pair in actions for day in pair), max(filter(None, settled), default=None)}
    figures = _Figures(actions, wanted)
    # Without the listed series, the zeros of the flexible ones must not waive the product.
    figures.misses_open_interest = not answers["Contracts"].rows
    prices: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for row in answers["SettlementPrices"].rows:
        prices[str(row.get("ContractID"))].append(row)
    for query in sorted(answers.keys() - {"SettlementPrices"}):
        today = day_in(answers[query].date)
        rows = [row for row in answers[query].rows if row.get("Product") == code]
        contracts = _contracts(rows, flex=query != "Contracts")
        # On the evening of a last cum day, the answer may hold the adjusted series already.
        looks_adjusted = any(now and now.size not in (None, sizes.get(now.key.version)) for now in contracts)
        for row, now in zip(rows, contracts, strict=True):
            quotes = [row, *(prices[str(row["ContractID"])] if row.get("ContractID") else ())]
            figures.take(_Row(row, now, today, looks_adjusted), quotes)
    reading = _facts(answers["Contracts"].name, "series", figures.rows(code))
    if figures.with_several_prices:
        reading.notes.append(
            f"{code}: {figures.with_several_prices} settlement prices are left out, since the answer gives "
            "several for one series and day."
        )
    if figures.left_out:
        reading.notes.append(
            f"{code}: {figures.left_out} figures are left out, since the answer does not give their day, or "
            "their series on that day."
        )
    return reading


class _Row(NamedTuple):
    values: Mapping[str, Any]
    now: _Contract | None
    today: dt.date | None
    looks_adjusted: bool


class _Figures:
    """Gathers one product's figures by day and series."""

    def __init__(self, actions: Sequence[CumAndEx], wanted: set[dt.date | None]) -> None:
        self._actions, self._wanted = actions, wanted
        self._by_series: dict[tuple[dt.date, SeriesKey], dict[str, list[Any]]] = defaultdict(
            lambda: defaultdict(list)
        )
        self.misses_open_interest = False
        self.left_out = 0

    def take(self, row: _Row, quotes: Iterable[Mapping[str, Any]]) -> None:
        if row.today and (series := _as_it_was(row, row.today, self._actions)):
            self._by_series[row.today, series.key]["contract_size"].append(series.size)
        for quote in quotes:
            day, price = day_in(quote.get("SettlementDate")), _number(quote.get("SettlementPrice"))
            count = _number(quote.get("OpenInterest"))
            if day and day not in self._wanted:
                continue
            if day and (series := _as_it_was(row, day, self._actions)):
                figures = self._by_series[day, series.key]
                figures["contract_size"].append(series.size)
                figures["settlement_price"].append(None if price is None or price < 0 else price)
                figures["open_interest"].append(count)
            elif price is not None or count is not None:
                self.left_out += 1
                self.misses_open_interest |= bool(count)

    @property
    def with_several_prices(self) -> int:
        prices = (set(figures.get("settlement_price", ())) - {None} for figures in self._by_series.values())
        return sum(len(different) > 1 for different in prices)

    def rows(self, code: str) -> list[dict[str, Any]]:
        rows: list[dict[str, Any]] = [
            {"date": day, "product": code, **key._asdict()}
            | {name: _one(name, values) for name, values in figures.items()}
            for (day, key), figures in sorted(self._by_series.items())
        ]
        # Where some open interest could not be dated, the zeros of the other series would waive the product.
        open_days = {row["date"] for row in rows if row.get("open_interest")}
        for row in rows:
            if self.misses_open_interest and row["date"] not in open_days:
                row.pop("open_interest", None)
        return rows


def _one(name: str, values: list[Decimal | None]) -> Decimal | None:
    """Flexible series that differ only in their style are one here: their open interest adds up."""
    known = [value for value in values if value is not None]
    if name == "open_interest" and known:
        return Decimal(sum(map(int, known)))
    return known[0] if len(set(known)) == 1 else None


def _expiry_day(row: Mapping[str, Any]) -> dt.date | None:
    return day_in(row.get("ContractDate") or row.get("ExpirationDate"))


def _contracts(rows: Sequence[Mapping[str, Any]], *, flex: bool) -> list[_Contract | None]:
    per_month = Counter(str(day)[:7] for day in {_expiry_day(row) for row in rows})
    return [_contract(row, per_month, flex=flex) for row in rows]


def _contract(row: Mapping[str, Any], per_month: Mapping[str, int], *, flex: bool) -> _Contract | None:
    day, strike, version = _expiry_day(row), _number(row.get("Strike")), _number(row.get("VersionNr"))
    side = str(row.get("CallPut") or "")[:1].upper()
    if day is None or (side in ("C", "P") and not (strike and version is not None)):
        return None
    month = str(day)[:7]
    if flex:
        expiry = str(day)
    elif strike or per_month[month] > 1:  # weekly options and daily futures go by their day
        expiry = listed_expiry(str(day))
    else:
        expiry = month
    key = SeriesKey.of(expiry, side if strike else None, strike, int(version or 0) if strike else 0, flex)
    return _Contract(key, _number(row.get("ContractSize")))


def _as_it_was(row: _Row, day: dt.date, actions: Sequence[CumAndEx]) -> _Contract | None:
    """A series as it traded on a day. None if it was adjusted since, and the answer does not tell from what."""
    if (now := row.now) is None:
        return None
    is_cum_day = any(day == action.last_cum_day for action in actions)
    is_crossed = any(day < action.ex_date <= (row.today or action.ex_date) for action in actions)
    if "CapitalAdjusmentDate" not in row.values:
        if is_crossed or (is_cum_day and row.looks_adjusted):
            return None if now.key.strike else _Contract(now.key, None)
        return now
    # The day of an adjustment may be given as the ex date or as the last cum day.
    adjusted = day_in(row.values["CapitalAdjusmentDate"])
    if adjusted and (adjusted > day or (adjusted == day and is_cum_day)):
        return _before_adjustment(row.values, now)
    return _Contract(now.key, None) if is_crossed else now


def _before_adjustment(row: Mapping[str, Any], now: _Contract) -> _Contract | None:
    size, strike = _number(row.get("PreviousContractSize")), _number(row.get("PreviousStrike"))
    if not now.key.strike:
        return _Contract(now.key, size)
    if strike and now.key.version:
        return _Contract(now.key._replace(strike=strike, version=now.key.version - 1), size)
    return None
