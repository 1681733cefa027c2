"""Entering the size and the currency of the products that a notice only names."""

import datetime as dt
from decimal import Decimal

from exday.domain import events as ev
from exday.domain.advice import AsCorrection, Command, Message, With
from exday.domain.errors import Problem, Refused
from exday.domain.facts.dossier import facts_of, shares
from exday.domain.facts.lists import ProductFact
from exday.domain.lifecycle.market_data import MarketData
from exday.domain.rules.markets import currency_of_country, home_currency
from exday.domain.state import ProductType
from exday.intake.entering.draft import Draft, products_of, state_before
from exday.intake.entering.meant import named_product, values_by_product


def lacking_terms(draft: Draft) -> list[str]:
    """Return the action's products whose terms the ledger lacks."""
    return [code for code in products_of(draft) if _lacks_terms(draft, code)]


def _lacks_terms(draft: Draft, code: str) -> bool:
    state = state_before(draft, code)
    if state is None:
        return not _has_ended_before(draft, code)
    # One that an earlier action has left without a size has terms. That action is what needs an input.
    waits = any(pending.due < draft.summary.action.due for pending in state.pending)
    return state.currency is None or (state.contract_size is None and not waits)


def _has_ended_before(draft: Draft, code: str) -> bool:
    return any(since < draft.summary.action.due for since, _ in draft.timeline(code))


def type_of(draft: Draft, code: str) -> ProductType | None:
    state = state_before(draft, code)
    return (state and state.type) or draft.summary.action.product_types.get(code)


def currency(draft: Draft, given: object) -> None:
    """Keep the currency for the sizes that follow. Without any, it is for the terms on record."""
    draft.currency = draft.value(ProductFact, "currency", given)
    _warn_of_pounds(draft)
    if "size" in draft.given:
        return
    named = named_product(draft)
    codes = [named] if named else products_of(draft)
    lacking = set(codes) & set(lacking_terms(draft))
    latest = [_terms_on_record(draft, code) for code in codes if code not in lacking]
    on_record = [terms for terms in latest if terms]
    is_size_missing = bool(lacking) and not draft.assumes_sizes
    if is_size_missing or not (lacking or on_record):
        message = Message("A currency alone is not enough. Give the contract size too, ", With("size"), ".")
        raise Refused(Problem(message, key="size"))
    for terms in on_record:
        draft.state(ProductFact(code=terms.code, as_of=terms.as_of, currency=draft.currency))


def _warn_of_pounds(draft: Draft) -> None:
    if (draft.currency, draft.summary.action.filed.cash_currency) == ("GBP", "GBX"):
        draft.warnings.append(
            "The currency is GBP, but the notice is in pence. Prices must then be in pounds. "
            "If they are in pence, as is usual at Eurex, the currency is GBX."
        )


def size(draft: Draft, given: object) -> None:
    values = values_by_product(draft, given)
    if None in values:
        bare = values.pop(None)  # the size without a code before it
        values = dict.fromkeys(_meant_by_bare_size(draft, set(values)), bare) | values
    sizes = {code: draft.value(ProductFact, "contract_size", value) for code, value in values.items() if code}
    lacking = lacking_terms(draft)
    # All are worked out before any is stated, since terms can move the last cum day.
    facts = [
        new_terms(draft, code, size) if code in lacking else _restated_terms(draft, code, size)
        for code, size in sizes.items()
    ]
    draft.state(*filter(None, facts))


def _meant_by_bare_size(draft: Draft, named: set[str | None]) -> list[str]:
    """Return the products that lack terms, else all, unless one size cannot do for them."""
    products = [code for code in products_of(draft) if code not in named]
    if not products:
        raise Refused(
            Message(
                "The action names no product for this size. Write one with ", Command("new", "product"), "."
            )
        )
    lacking = [code for code in lacking_terms(draft) if code not in named]
    codes = lacking or products
    if lacking:
        is_clear = len({type_of(draft, code) for code in codes}) == 1
    else:
        is_clear = len({(type_of(draft, code), _size_before(draft, code)) for code in codes}) == 1
    if not is_clear:
        raise Refused(
            Message(
                f"One size may not do for {', '.join(codes)}. Give each its own, ",
                With("size", f"{codes[0]}=SIZE"),
                ".",
            )
        )
    return codes


def _size_before(draft: Draft, code: str) -> Decimal | None:
    state = state_before(draft, code)
    return state.contract_size if state else None


def new_terms(draft: Draft, code: str, size: Decimal, currency: str | None = None) -> ProductFact:
    """Return the first terms of a product that the action names."""
    action, state, product_type = draft.summary.action, state_before(draft, code), type_of(draft, code)
    if product_type is None:
        raise Refused(
            Message(
                f"The action does not say whether {code} is a future or an option. Write its terms with ",
                Command("new", "product"),
                ".",
            )
        )
    its_currency = currency or draft.currency or (state and state.currency) or likely_currency(draft)
    if its_currency is None:
        example = currency_of_country(action.underlying) or "EUR"
        message = Message(
            f"The action does not say in which currency {code} trades. Give it ",
            With("currency", example),
            ".",
        )
        raise Refused(Problem(message, key="currency"))
    return ProductFact(
        code=code,
        as_of=_first_day_of_size(draft, code),
        type=product_type,
        currency=its_currency,
        contract_size=size,
        underlying=action.underlying,
        name=None if state and state.name else action.filed.company,
    )


def _first_day_of_size(draft: Draft, code: str) -> dt.date | None:
    """Return the day from which the size before the action is known to hold.

    Undated terms would hold from the start, and an earlier action would adjust a size that has it in it already.
    """
    action = draft.summary.action
    announced = action.filed.announced
    if announced is None:
        return draft.summary.last_cum_day
    others = draft.decision.standing_actions
    ex_dates = [other.due for other in others if announced < other.due < action.due]
    # A code that is used again may have had its former life until after the announcement.
    listed = [e.date for e in draft.impact(code).events if isinstance(e, ev.Listed) and e.date]
    return min(max([announced, *ex_dates, *listed]), draft.summary.last_cum_day or dt.date.max)


def likely_currency(draft: Draft) -> str | None:
    """Return the currency that a page would get: its close's, its share's products', or its cash's at home."""
    summary = draft.summary
    action, isins = summary.action, shares(draft.dossier).kin(summary.action.underlying)
    close = MarketData(draft.dossier).close(isins, summary.last_cum_day) if summary.last_cum_day else None
    if close and close.currency:
        return close.currency
    currencies = set()
    for code in draft.decision.events:
        state = state_before(draft, code)
        if state and state.currency and state.underlying in isins and state.type != "dividend_future":
            currencies.add(state.currency)
    if len(currencies) == 1:
        return currencies.pop()
    return home_currency(action.underlying, [action.filed.cash_currency])


def _terms_on_record(draft: Draft, code: str) -> ProductFact | None:
    """Return the product's latest terms from before the ex date."""
    due = draft.summary.action.due
    earlier = [
        terms
        for terms in facts_of(draft.dossier, ProductFact)
        if terms.code == code and (terms.as_of or dt.date.min) < due
    ]
    return earlier[-1] if earlier else None


def _restated_terms(draft: Draft, code: str, size: Decimal) -> ProductFact | None:
    """Return what gives a product on record this size before the action. None if there is nothing to say."""
    state, terms = state_before(draft, code), _terms_on_record(draft, code)
    if state is None:
        raise Refused(f"{code} ended before the action, so it has no size then.")
    if terms and terms.contract_size == state.contract_size:
        # The size comes from these terms, so they are restated. The merge takes another size only as a correction.
        versions = None
        if terms.versions and 0 in terms.versions:
            versions = terms.versions | {0: size}
        return ProductFact(
            code=code, as_of=terms.as_of, contract_size=size, currency=draft.currency, versions=versions
        )
    # The size comes from an earlier action, so the terms on record are not what is wrong.
    if size == state.contract_size and draft.currency in (None, state.currency):
        return None
    if state.contract_size and not draft.wins:
        raise Refused(
            Message(
                f"{code} has size {state.contract_size:f} in {state.currency} before the action. "
                "If the new value is right, enter it ",
                AsCorrection(),
                ".",
            )
        )
    return new_terms(draft, code, size)
