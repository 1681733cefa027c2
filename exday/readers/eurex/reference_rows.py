"""The rows of Eurex's reference data as facts. A figure whose day the answer does not give is left out."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any, NamedTuple, get_args

from exday.domain.facts.lists import SeriesKey
from exday.domain.rounding import trimmed
from exday.domain.rules.calendar import listed_expiry
from exday.domain.state import ProductType
from exday.readers.eurex.reference_api import Answer
from exday.readers.eurex.terms.whole import as_row
from exday.readers.facts.rows import RawRow, facts_from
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


def _facts(name: str, list_name: str, rows: Iterable[dict[str, Any]]) -> Reading:
    """One odd row of thousands must not stop the others."""
    raw = [RawRow(list_name, as_row(row), str(row.get("code") or row.get("product"))[:20]) for row in rows]
    reading = facts_from(name, raw, ReadOptions())
    reading.passed_over += map(str, reading.problems)
    reading.warnings += (
        [f"{len(reading.problems)} values were passed over; the first: {reading.problems[0]}"]
        if reading.problems
        else []
    )
    reading.problems = []
    return reading


def products_in(answer: Answer, day: dt.date) -> Reading:
    rows = [
        {
            "code": row.get("Product") or "",
            "as_of": day,
            "type": kind,
            "currency": row.get("Currency") or "?",
            "contract_size": _number(row.get("ContractSize")) or "none",
            "underlying": _isin(row.get("EquityISIN")) or _isin(row.get("UnderlyingISIN")),
            "isin": _isin(row.get("ProductISIN")),
            "name": row.get("Name"),
        }
        for row in answer.rows
        if (kind := cells.product_type(str(row.get("ProductType")))) in _TYPES
    ]
    return _facts(answer.name, "product", rows)


class _Contract(NamedTuple):
    key: SeriesKey
    size: Decimal | None


def series_in(
    code: str, answers: Mapping[str, Answer], actions: Sequence[tuple[dt.date, dt.date]]
) -> Reading:
    """Today's sizes, with prices and open interest of the latest day and of the `actions`' two days."""
    found: dict[tuple[dt.date, SeriesKey], dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    prices: dict[object, list[dict[str, Any]]] = defaultdict(list)
    for row in answers["SettlementPrices"].rows:
        prices[str(row.get("ContractID"))].append(row)
    settled = [day_in(row.get("SettlementDate")) for answer in answers.values() for row in answer.rows]
    wanted = {*(day for pair in actions for day in pair), max(filter(None, settled), default=None)}
    left_out = 0
    for query in sorted(answers.keys() - {"SettlementPrices"}):
        today = day_in(answers[query].date)
        for row in answers[query].rows:
            now = _contract(row, flex=query != "Contracts") if row.get("Product") == code else None
            if now and today:
                found[today, now.key]["contract_size"].append(now.size)
            for quote in (row, *(prices[str(row["ContractID"])] if row.get("ContractID") else ())):
                day, price = day_in(quote.get("SettlementDate")), _number(quote.get("SettlementPrice"))
                count = _number(quote.get("OpenInterest"))
                then = now and day and _as_it_was(row, now, day, today, actions)
                if day and then and day in wanted:
                    figures = found[day, then.key]
                    figures["contract_size"].append(then.size)
                    figures["settlement_price"].append(None if price is None or price < 0 else price)
                    figures["open_interest"].append(count)
                elif (day is None or day in wanted) and (price is not None or count is not None):
                    left_out += 1
    rows = [
        {
            "date": day,
            "product": code,
            **key._asdict(),
            **{name: _one(name, values) for name, values in figures.items()},
        }
        for (day, key), figures in sorted(found.items())
    ]
    reading = _facts(answers["Contracts"].name, "series", rows)
    if left_out:
        reading.notes.append(
            f"{code}: {left_out} figures are left out, since the answer does not give their day, or their "
            f"series on that day."
        )
    return reading


def _one(name: str, values: list[Decimal | None]) -> Decimal | None:
    """Flexible series that differ only in their style are one here: their open interest adds up."""
    known = [value for value in values if value is not None]
    if name == "open_interest" and known:
        return Decimal(sum(map(int, known)))
    return known[0] if len(set(known)) == 1 else None


def _contract(row: Mapping[str, Any], *, flex: bool) -> _Contract | None:
    day, strike = day_in(row.get("ContractDate") or row.get("ExpirationDate")), _number(row.get("Strike"))
    side = str(row.get("CallPut") or "")[:1].upper()
    if day is None or (side in ("C", "P") and not (strike and _number(row.get("VersionNr")) is not None)):
        return None
    expiry = str(day) if flex else listed_expiry(str(day)) if strike else str(day)[:7]
    version = int(_number(row.get("VersionNr")) or 0) if strike else 0
    return _Contract(
        SeriesKey.of(expiry, side if strike else None, strike, version, flex),
        _number(row.get("ContractSize")),
    )


def _as_it_was(
    row: Mapping[str, Any],
    now: _Contract,
    day: dt.date,
    today: dt.date | None,
    actions: Sequence[tuple[dt.date, dt.date]],
) -> _Contract | None:
    """A series on an earlier day. If it was adjusted since, only the later schema tells what it was."""
    crossed = any(day < ex_date <= (today or ex_date) for _, ex_date in actions)
    if "CapitalAdjusmentDate" not in row:
        return (None if now.key.strike else _Contract(now.key, None)) if crossed else now
    adjusted = day_in(row["CapitalAdjusmentDate"])
    if not adjusted or adjusted < day or (adjusted == day and not crossed):
        return now if not crossed else _Contract(now.key, None)
    size, strike = _number(row.get("PreviousContractSize")), _number(row.get("PreviousStrike"))
    if not now.key.strike:
        return _Contract(now.key, size)
    return (
        _Contract(now.key._replace(strike=strike, version=now.key.version - 1), size)
        if strike and now.key.version
        else None
    )
