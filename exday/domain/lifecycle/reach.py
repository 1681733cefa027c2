"""Which products an action reaches, on which day they close, and in which currency."""

import datetime as dt
from typing import NamedTuple

from exday.domain import events as ev
from exday.domain.facts.dossier import facts_of
from exday.domain.facts.keys import folder_key, folder_of
from exday.domain.facts.lists import Cancellation, Close, Product
from exday.domain.lifecycle.timeline import Life, Timeline
from exday.domain.rules.action import CorporateAction
from exday.domain.rules.calendar import EUREX, is_known, shut_on, trading_day_before
from exday.domain.rules.markets import inferred_market


def cancelled_on(timeline: Timeline, action: CorporateAction) -> dt.date | None:
    facts = timeline.dossier.get(folder_of(Cancellation, action.name), ())
    return next((fact.date for fact in facts if isinstance(fact, Cancellation)), None)


def is_on_share(timeline: Timeline, action: CorporateAction, life: Life) -> bool:
    root = timeline.shares.root
    isins = [life.state.underlying, *life.exchanged_from]
    return any(isin and root(isin) == root(action.underlying) for isin in isins)


def component(timeline: Timeline, action: CorporateAction, life: Life) -> str | None:
    """The ISIN under which the action's share is in a product's basket, if it is."""
    root = timeline.shares.root
    return next((isin for isin in life.state.basket if root(isin) == root(action.underlying)), None)


def lives_reached(timeline: Timeline, action: CorporateAction, listed_on: dt.date | None) -> list[Life]:
    """The products that it names, else all on the share; and always those with the share in their basket."""
    own = named_lives(timeline, action, listed_on) if action.products else lives_on_share(timeline, action)
    holders = [
        life
        for life in timeline.lives.values()
        if life.state.basket and not life.ended and component(timeline, action, life)
    ]
    return sorted({*own, *holders}, key=lambda life: life.code)


def lives_on_share(timeline: Timeline, action: CorporateAction) -> list[Life]:
    lives = [life for _, life in sorted(timeline.lives.items()) if not life.ended]
    return [life for life in lives if is_on_share(timeline, action, life)]


def has_products(timeline: Timeline, action: CorporateAction) -> bool:
    """Whether any product is on record for the action's share, on any day."""
    isins = {*timeline.shares.kin(action.underlying), action.new_underlying or ""}
    return any(
        (product.underlying or product.isin) in isins for product in facts_of(timeline.dossier, Product)
    )


def named_lives(timeline: Timeline, action: CorporateAction, listed_on: dt.date | None) -> list[Life]:
    """The products that an action names. One that is not on record gets a life without terms."""
    lives = []
    for code in action.products:
        life = timeline.living(code)
        stated_type = action.product_types.get(code)
        terms = [
            fact for fact in timeline.dossier.get(folder_of(Product, code), ()) if isinstance(fact, Product)
        ]
        if life is None and any(fact.as_of and fact.as_of >= action.due for fact in terms):
            continue  # its first terms have this action in them already
        if life is None and code in timeline.lives:
            ended = timeline.lives[code].ended
            timeline.warn(f"The {action} names {code}, which ended on {ended}.", folder_key(action.filed))
            continue
        if life is None:
            unknown = ev.ProductTerms(type=stated_type, underlying=action.underlying)
            life = timeline.begin(code, listed_on, "unknown", unknown, action.name)
        if stated_type and life.state.type not in (None, stated_type):
            message = f"The {action} names {code} as a {stated_type}, but it is a {life.state.type}."
            timeline.warn(message, folder_key(action.filed))
        if life.state.underlying and not (
            is_on_share(timeline, action, life) or component(timeline, action, life)
        ):
            timeline.warn(
                f"The {action} names {code}, which was on {life.state.underlying}. "
                f"It is taken to be on {action.underlying}.",
                folder_key(action.filed),
            )
        lives.append(life)
    return lives


class CumDays(NamedTuple):
    """The last cum day, and after it Eurex's own previous day if only an inferred market was shut then."""

    days: tuple[dt.date, ...]
    inferred_markets: tuple[str, ...] = ()


def last_cum_days(timeline: Timeline, action: CorporateAction, *, cancelled: bool) -> CumDays:
    if action.filed.last_cum_day:
        return CumDays((action.filed.last_cum_day,))
    lives = [*lives_on_share(timeline, action), *filter(None, map(timeline.living, action.products))]
    markets = sorted({life.state.market for life in lives if life.state.market})
    for market in markets:
        if not is_known(market, action.due.year):
            timeline.warn(
                f"The holidays of {market} in {action.due.year} are not known, so the last cum day of "
                f"{action} follows Eurex's calendar alone. Give last_cum_day if that is wrong.",
                folder_key(action.filed),
            )
    if (shut := shut_on(action.due, markets)) and (shut == EUREX or not cancelled):
        timeline.refuse(
            f"{action} has the ex date {action.due}, a {action.due:%A} on which {shut} is shut. "
            "Correct the date, or give last_cum_day to override the calendar.",
            folder_key(action.filed),
            *(folder_of(Product, life.code) for life in lives),
        )
    own = trading_day_before(action.due, markets)
    inferred = () if markets else tuple(sorted({m for life in lives if (m := inferred_market(life.state))}))
    home = trading_day_before(action.due, inferred) if inferred else own
    if home == own:
        return CumDays((own,), inferred)
    isins = timeline.shares.kin(action.underlying)

    def has_data(day: dt.date) -> bool:
        return bool(
            timeline.market.close(isins, day) or any(timeline.market.report(life.code, day) for life in lives)
        )

    return CumDays((own,) if has_data(own) and not has_data(home) else (home, own), inferred)


def share_currency(
    timeline: Timeline, action: CorporateAction, lives: list[Life], close: Close | None
) -> str | None:
    """The currency of the share's close. A dividend future may be in another, so it counts last."""
    if close and close.currency:
        return close.currency
    states = [life.state for life in lives if life.state.currency]
    on_price = [state for state in states if state.type != "dividend_future"]
    currencies = sorted({state.currency for state in on_price or states if state.currency})
    if len(currencies) > 1 and action.filed.cash_currency and not action.r_factor:
        timeline.warn(
            f"The products of {action} are in {' and '.join(currencies)}. "
            "Give the close its `currency`, so that the cash can be converted.",
            folder_key(action.filed),
        )
    return currencies[0] if len(currencies) == 1 else None
