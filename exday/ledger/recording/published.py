"""Taking from a settlement price file or a result page just what the actions need."""

import datetime as dt
from collections.abc import Iterator, Sequence
from decimal import Decimal

from exday.domain.errors import Problem, Refused
from exday.domain.facts.book import Book, facts_of, shares
from exday.domain.facts.keys import close_folder
from exday.domain.facts.lists import Action, Close, Fact, Product, Series, Stated
from exday.domain.facts.published import ResultPage
from exday.domain.fold import periods, state_at_action
from exday.domain.lifecycle.market_data import reported_sizes
from exday.domain.lifecycle.timeline import ActionSummary, Decision
from exday.domain.rules.adjusting import is_lepo, usual_strike_places
from exday.domain.rules.rounding import EXACT
from exday.domain.state import ProductStatus, ProductType
from exday.readers.eurex.price_file import PriceFile
from exday.readers.reading import Reading

Families = Sequence[tuple[Book, Decision]]

_PAGE_DAYS = 7  # a result page is dated within this many days of the ex date


def _states(summary: ActionSummary, decision: Decision) -> Iterator[ProductStatus]:
    for code in summary.products:
        timeline = periods(code, decision.events[code])
        if state := state_at_action(timeline, summary.last_cum_day, summary.action.ex):
            yield state


def _close(summary: ActionSummary, book: Book, price: Decimal) -> Close:
    """Under the ISIN that the day's close already has, so that a difference shows as a conflict."""
    day, own = summary.last_cum_day or summary.action.ex, summary.action.underlying or ""
    filed = [isin for isin in shares(facts_of(book, Action)).kin(own) if book.get(close_folder(isin, day))]
    return Close(underlying=filed[0] if filed else own, date=day, price=price)


def from_price_file(name: str, file: PriceFile, families: Families) -> tuple[Reading, bytes]:
    """The facts for actions whose last cum day or ex date is the file's day, and the records used."""
    reading = Reading()
    used: dict[str, int] = {}
    try:
        for book, decision in families:
            for summary in decision.actions:
                if not summary.cancelled and file.date in (summary.last_cum_day, summary.action.ex):
                    facts = _for_action(file, summary, book, decision, used, reading.notes)
                    reading.facts += [Stated(fact, name, str(fact)) for fact in facts]
    except Refused as refused:
        reading.problems += refused.problems
    others = [code for code in file.products if code not in used]
    kept = f"kept {sum(used.values())} series of {', '.join(used)}" if used else "no action needs any of it"
    reading.notes.append(
        f"{name} ({file.count} series of {file.date}): {kept}; {len(others)} products passed over."
    )
    reading.passed_over += [f"{name}: {code}: no action needs it on {file.date}" for code in others]
    return reading, file.excerpt(list(used))


def _for_action(
    file: PriceFile,
    summary: ActionSummary,
    book: Book,
    decision: Decision,
    used: dict[str, int],
    notes: list[str],
) -> Iterator[Fact]:
    is_cum_day = file.date == summary.last_cum_day
    closes: set[Decimal] = set()
    for state in _states(summary, decision):
        code, kind = state.code, state.type
        if code not in file.products:
            notes.append(f"{file.name} does not list {code}.")
            continue
        rows = file.series(code)
        used[code] = len(rows)
        yield from rows
        if is_cum_day and state.status == "unknown":
            product = _terms(file, state, rows)
            kind = product.type if product else None
            yield from filter(None, [product])
            notes += [] if product else [f"{file.name} does not settle the terms of {code}; record them."]
        if is_cum_day and kind in ("future", "option"):
            closes |= file.closes(code)
    if len(closes) == 1:
        yield _close(summary, book, closes.pop())
    elif closes:
        notes.append(
            f"{file.name} gives several closes for {summary.action}: {', '.join(map(str, sorted(closes)))}."
        )


def _terms(file: PriceFile, state: ProductStatus, rows: list[Series]) -> Product | None:
    currency = file.currency(state.code)
    listed = [row for row in rows if not row.flex]
    sizes = reported_sizes(listed, currency)
    kind = state.type or _type(listed, file.closes(state.code))
    if kind is None or 0 not in sizes:
        return None
    # The strikes in use show whether the product has more places than usual.
    strikes = [row.strike for row in listed if row.strike and not is_lepo(row.strike, currency)]
    places = max((len(f"{strike:f}".partition(".")[2]) for strike in strikes), default=0)
    return Product(
        code=state.code,
        as_of=file.date,
        type=kind,
        currency=currency,
        contract_size=sizes[0],
        underlying=state.underlying,
        decimals=min(places, 8) if places > usual_strike_places(currency) else None,
        versions={v: size for v, size in sorted(sizes.items()) if v and kind == "option"} or None,
    )


def _type(rows: list[Series], closes: set[Decimal]) -> ProductType | None:
    """The file does not give the type. A stock future settles near the share's one close."""
    if any(row.call_put for row in rows):
        return "option"
    prices = [row.settlement_price for row in rows if row.settlement_price]
    return "future" if len(closes) == 1 and prices and _is_near(prices[0], min(closes)) else None


def _is_near(a: Decimal, b: Decimal) -> bool:
    return max(a, b) < EXACT.multiply(min(a, b), 2)


def _is_about(page: ResultPage, summary: ActionSummary) -> bool:
    if summary.cancelled or page.codes.isdisjoint(summary.products):
        return False
    if page.date:
        return abs(page.date - summary.action.ex) <= dt.timedelta(_PAGE_DAYS)
    return bool(summary.awaiting) or any(quote.value == summary.action.r_factor for quote in page.r_factors)


def from_result_page(name: str, page: ResultPage, families: Families, action_id: str | None) -> Reading:
    """The closing price and R of the one action that the page is about."""
    fitting = [
        (summary, book, decision)
        for book, decision in families
        for summary in decision.actions
        if (summary.action.name == action_id if action_id else _is_about(page, summary))
    ]
    if len(fitting) != 1:
        cause = f"{action_id} is not on record" if action_id else f"{len(fitting)} actions on record fit it"
        return Reading(
            problems=[Problem(f"is a result page, and {cause}. Name its action with --action.", name)]
        )
    summary, book, decision = fitting[0]
    reading = Reading(
        notes=[f"{name} is taken for the result of {summary.action}; `exday reconcile` checks the rest."]
    )
    if page.codes and summary.products and page.codes.isdisjoint(summary.products):
        message = f"is about {', '.join(sorted(page.codes))}, and {summary.action} has none of them. Check --action."
        return Reading(problems=[Problem(message, name)])
    factors = {quote.value: quote.line for quote in page.r_factors}
    if len(factors) == 1 and summary.action.has_factor:
        r, line = factors.popitem()
        reading.facts.append(Stated(Action(id=summary.action.name, r_factor=r), name, f"line {line}"))
    elif factors:
        reading.notes.append(f"{name}: R is not taken, since the page has several or the action has none.")
    others = (summary.action.bidder_price, summary.action.distributed_price)
    closes = [quote for quote in page.closes if quote.value not in others]
    currencies = {state.currency for state in _states(summary, decision) if state.type != "dividend_future"}
    if len({quote.value for quote in closes}) == 1 and _is_in(
        closes[0].currency, closes[0].value, currencies, page
    ):
        reading.facts.append(Stated(_close(summary, book, closes[0].value), name, f"line {closes[0].line}"))
    else:
        reading.notes.append(
            f"{name}: the closing price is not taken, since its share or its unit is in doubt."
        )
    if not reading.facts:
        reading.problems.append(Problem("gives neither a closing price nor an R that is certain.", name))
    return reading


def _is_in(label: str | None, price: Decimal, currencies: set[str | None], page: ResultPage) -> bool:
    """Whether a close is in the products' currency. Eurex writes GBP before prices in pence, too."""
    if label is None or (currencies <= {label, None} and label != "GBP"):
        return True
    return label == "GBP" and any(old.old and _is_near(old.old, price) for old in page.prices)
