"""Entering an action's own values, and the market data of its last cum day."""

from collections.abc import Mapping
from decimal import Decimal

from exday.domain.advice import Message, Option
from exday.domain.errors import Refused, quoted
from exday.domain.facts.lists import Action, Close, Series
from exday.domain.lifecycle.market_data import MarketData, close_isins, has_open_interest, interest_rows
from exday.intake.entering.draft import Draft, named_values
from exday.intake.entering.meant import values_by_product
from exday.readers.facts.rows import one_fact
from exday.readers.formats import cells


def terms(draft: Draft, given: Mapping[str, object]) -> None:
    draft.state(one_fact("action", {**given, "id": draft.action_id}))


def ex_date(draft: Draft, given: object) -> None:
    draft.state(Action(id=draft.action_id, ex_date=draft.value(Action, "ex_date", given)))


def close(draft: Draft, given: object) -> None:
    for isin, value in named_values(given):
        price = draft.value(Close, "price", value)
        if isin:
            underlying = draft.value(Close, "underlying", isin)
            draft.state(Close(underlying=underlying, date=draft.cum_day, price=price))
        else:
            _state_shares_close(draft, price=price)


def official_price(draft: Draft, given: object) -> None:
    _state_shares_close(draft, official_price=draft.value(Close, "price", given))


def _state_shares_close(draft: Draft, **prices: Decimal) -> None:
    day = draft.cum_day
    for isin in close_isins(draft.summary.action.underlying, day, draft.dossier):
        draft.state(Close.model_validate({"underlying": isin, "date": day, **prices}))


def open_interest(draft: Draft, given: object) -> None:
    day, market = draft.cum_day, MarketData(draft.dossier)
    for code, value in _by_product(draft, market, given).items():
        if isinstance(value, bool):
            draft.state(*interest_rows(code, day, market.report(code, day), exists=value))
        else:
            draft.state(Series(date=day, product=code, open_interest=value))


def _by_product(draft: Draft, market: MarketData, given: object) -> dict[str, bool | int]:
    """Return a yes, a no or a count for each product that is meant."""
    values, products = values_by_product(draft, given), draft.summary.products
    if not (products or draft.wins):
        raise Refused("The action has no product on record. Record its products first.")
    answers: dict[str, bool | int] = {}
    if None in values:
        # A plain yes or no is for the products of which nothing is known, if there are any.
        in_doubt = [
            code for code in products if has_open_interest(market.report(code, draft.cum_day)) is None
        ]
        meant = in_doubt if in_doubt and not draft.wins else products
        answers = dict.fromkeys(meant, _yes_or_no(values[None]))
    for code, value in values.items():
        if code is None:
            continue
        is_count = str(value)[:1].isdigit()
        answers[code] = draft.value(Series, "open_interest", value) if is_count else _yes_or_no(value)
    return answers


def _yes_or_no(value: object) -> bool:
    try:
        return cells.truth(value)
    except ValueError:
        raise Refused(
            Message(
                Option("open_interest"),
                f" is {quoted(value)}; give yes or no. One product's can also be a count.",
            )
        ) from None
