"""Assuming the inputs of an adjustment: the ex date, the terms, the sizes, the close and the open interest."""

import datetime as dt
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal

from exday.domain.actions.catalogue import TERMS
from exday.domain.advice import Message, With
from exday.domain.facts.combining import shown
from exday.domain.facts.dossier import Folder, facts_of, shares
from exday.domain.facts.keys import folder_key, folder_of
from exday.domain.facts.lists import Close, ProductFact
from exday.domain.lifecycle.decision import ActionSummary
from exday.domain.lifecycle.market_data import MarketData, has_open_interest
from exday.domain.rules.markets import currency_of_country
from exday.intake.entering.draft import Draft, state_before
from exday.intake.entering.product_terms import lacking_terms, likely_currency, new_terms
from exday.intake.entering.successors import replaces
from exday.uses.audit.sourced_inputs import market_folders
from exday.uses.what_if.assuming import Assuming, day_given
from exday.uses.what_if.unpublishing import without_published_r


def ex_date(assuming: Assuming, given: object) -> None:
    was, before = assuming.action.due, assuming.draft.summary
    day = day_given(given, "ex_date")
    assuming.enter("ex_date", day)
    if before.last_cum_day is None:
        assuming.sentences.append(f"The ex date is {day}.")
        return
    cum_day = assuming.draft.cum_day
    _move_cum_day(assuming, before, before.last_cum_day, cum_day)
    assuming.sentences.append(
        f"The ex date is {day}, not {was}; the market data of {before.last_cum_day} hold on {cum_day}."
    )


def _move_cum_day(assuming: Assuming, before: ActionSummary, old: dt.date, new: dt.date) -> None:
    """Let the closes, the reports and the products' terms of the real last cum day hold on the assumed one."""
    dossier = assuming.draft.dossier
    keys = market_folders(before, dossier)
    moved = [_dated(dossier[key], new) for key in keys if key in dossier]
    assuming.put(dict.fromkeys(keys, ()))
    if new < old:
        terms = {key: _terms_moved(dossier.get(key, ()), old, new) for key in _product_keys(before)}
        assuming.put(terms)
        # Moved terms are the scenario's own now, and no later sizes to set aside.
        for key, folder in terms.items():
            assuming.facts += [fact for fact in folder if fact not in dossier[key]]
    assuming.put({folder_key(folder[0]): folder for folder in moved})


def _dated(folder: Folder, day: dt.date) -> Folder:
    return tuple(fact.model_copy(update={"date": day}) for fact in folder)


def _product_keys(summary: ActionSummary) -> list[str]:
    return [folder_of(ProductFact, code) for code in summary.products]


def _terms_moved(folder: Folder, old: dt.date, new: dt.date) -> Folder:
    """Return a product's terms, with the last of those from between the two days dated back to the earlier one."""
    between = [
        fact for fact in folder if isinstance(fact, ProductFact) and fact.as_of and new <= fact.as_of <= old
    ]
    return tuple(
        fact.model_copy(update={"as_of": new}) if fact in between else fact
        for fact in folder
        if fact not in between[:-1]
    )


def terms(assuming: Assuming, given: Mapping[str, object]) -> None:
    (news,) = assuming.enter("terms", given)
    values = {key: value for key, value in vars(news).items() if value is not None and key != "id"}
    assuming.sentences += [f"{key} is {shown(value)}." for key, value in values.items()]
    if "r_factor" not in values and values.keys() & TERMS:
        _set_aside_published_r(assuming)


def currency(assuming: Assuming, given: object) -> None:
    """Assume a currency. Only products with terms get a sentence here: a new size is told with its currency."""
    restated = [fact.code for fact in assuming.enter("currency", given) if isinstance(fact, ProductFact)]
    if restated:
        assuming.sentences.append(f"The currency of {', '.join(restated)} is {assuming.draft.currency}.")


def size(assuming: Assuming, given: object) -> None:
    for terms in assuming.enter("size", given):
        assert isinstance(terms, ProductFact)
        currency = f", in {terms.currency}" if terms.currency else ""
        assuming.sentences.append(
            f"{terms.code} has size {terms.contract_size:f} before the action{currency}."
        )


def standard_sizes(assuming: Assuming, codes: Collection[str]) -> None:
    """Give each of these products that lacks terms the standard size that the notice names for its successor."""
    if not codes:
        return
    draft = assuming.draft
    new_facts = []
    for code in lacking_terms(draft):
        if code not in codes:
            continue
        size = _standard_size(draft, code)
        currency = (
            draft.currency or likely_currency(draft) or currency_of_country(draft.summary.action.underlying)
        )
        if size is None or currency is None:
            advice = With("size", f"{code}=SIZE") if size is None else With("currency")
            draft.warnings.append(
                Message(f"The terms of {code} are not on record. Assume them ", advice, ".")
            )
            continue
        new_facts.append(new_terms(draft, code, size, currency))
        assuming.sentences.append(
            f"{code} has size {size:f}, in {currency}: its terms are not on record, "
            "and this is the notice's standard size."
        )
    assuming.sentences += _taken_to_follow_earlier_actions(draft, [terms.code for terms in new_facts])
    assuming.state(*new_facts)
    assuming.facts += new_facts


def _taken_to_follow_earlier_actions(draft: Draft, codes: list[str]) -> Iterator[str]:
    """Yield a sentence for each earlier action that still waits, and may have changed a size that is assumed."""
    for earlier in draft.decision.actions:
        waiting = [code for code in codes if code in earlier.awaiting]
        if waiting and earlier.action.due < draft.summary.action.due:
            yield (
                f"The earlier {earlier.action} still waits. It is taken to leave {', '.join(waiting)} at the "
                "standard size, though an adjustment would change that."
            )


def _standard_size(draft: Draft, code: str) -> Decimal | None:
    """Return the size that the action gives the product's successor, if it gives just one."""
    state = state_before(draft, code)
    if state is None or state.type is None:
        return None
    sizes = {
        successor.contract_size for successor in draft.summary.action.successors if replaces(successor, state)
    }
    return sizes.pop() if len(sizes) == 1 else None


def close(assuming: Assuming, given: object) -> None:
    """Assume closing prices. Group IT21 goes by the share's official price, so that is assumed with it."""
    has_it21 = any(product.group == "IT21" for product in facts_of(assuming.draft.dossier, ProductFact))
    kin = shares(assuming.draft.dossier).kin(assuming.draft.summary.action.underlying)
    closes = [fact for fact in assuming.enter("close", given) if isinstance(fact, Close)]
    sentences = []
    for close in closes:
        if close.underlying not in kin:
            what = f"{close.underlying} closes"
        elif has_it21:
            assuming.state(close.model_copy(update={"official_price": close.price}))
            what = "The share closes, and has its official price,"
        else:
            what = "The share closes"
        sentences.append(f"{what} at {close.price:f} on {close.date}.")
    assuming.sentences += dict.fromkeys(sentences)
    _set_aside_published_r(assuming)


def open_interest(assuming: Assuming, given: object) -> None:
    assuming.enter("open_interest", given)
    day, market = assuming.draft.cum_day, MarketData(assuming.draft.dossier)
    codes = [assuming.draft.code] if assuming.draft.code else assuming.draft.summary.products
    for exists, words in ((True, "open interest"), (False, "no open interest")):
        fitting = [code for code in codes if has_open_interest(market.report(code, day)) is exists]
        if fitting:
            assuming.sentences.append(f"There is {words} on {day} in {', '.join(fitting)}.")


def _set_aside_published_r(assuming: Assuming) -> None:
    if assuming.action.r_factor is not None:
        action, sentence = without_published_r(assuming.action)
        assuming.amend(r_factor=action.r_factor)
        assuming.sentences.append(sentence)
