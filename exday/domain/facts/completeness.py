"""What a fact must hold, and must not, once all that is known of it is put together."""

from collections import Counter
from collections.abc import Iterator

from exday.domain.facts.lists import (
    COUNT_KINDS,
    UNKNOWN,
    Action,
    Close,
    Fact,
    FiledStep,
    Kind,
    Product,
    Series,
    Suspension,
)

_CASH = ("regular_dividend", "cash_currency", "fx_rate", "r_factor")
_PRICED = ("price_currency", "price_fx_rate")
_RATIO = ("old_shares", "new_shares")

# For each kind: the terms that R needs, and those that it may have as well.
_TERMS: dict[Kind, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "special_dividend": (("amount",), (*_RATIO, "cash_per", *_CASH)),
    "capital_repayment": (("amount",), (*_RATIO, "cash_per", *_CASH)),
    "split": (_RATIO, _CASH),
    "consolidation": (_RATIO, _CASH),
    "bonus_issue": (("held_shares", "bonus_shares"), _CASH),
    "rights_issue": (
        ("held_shares", "offered_shares", "subscription_price"),
        ("dividend_disadvantage", *_CASH),
    ),
    "share_exchange": (_RATIO, ("amount", "bidder_price", *_PRICED, *_CASH)),
    "spin_off": (
        ("held_shares", "distributed_shares"),
        ("distributed_price", "amount", "method", "distributed_isin", "distributed", *_PRICED, *_CASH),
    ),
    "identity_change": ((), ()),
    "early_settlement": ((), ("amount", "cash_currency", "booked_out")),
}
TERMS = tuple(dict.fromkeys(term for needed, more in _TERMS.values() for term in (*needed, *more)))

_NEEDED = {
    "product": ("type", "currency", "contract_size"),
    "action": ("kind", "underlying", "ex_date"),
    "introduction": ("date",),
    "discontinuation": ("date",),
    "cancellation": ("date",),
}


def terms_of(kind: Kind) -> tuple[str, ...]:
    needed, more = _TERMS[kind]
    return (*needed, *more)


def needed_terms(kind: Kind) -> tuple[str, ...]:
    return _TERMS[kind][0]


def missing_terms(step: FiledStep) -> list[str]:
    """The terms that R needs and a step lacks. Other shares' prices come later, and are waited for."""
    assert step.kind is not None
    needed = list(needed_terms(step.kind))
    if step.distributed:
        return [
            term for term in needed if any(getattr(company, term) is None for company in step.distributed)
        ]
    if step.old_shares or step.new_shares or step.cash_per == "new_share":
        needed += _RATIO
    return [term for term in dict.fromkeys(needed) if getattr(step, term) is None]


def lacks_terms(step: FiledStep) -> bool:
    return step.terms == UNKNOWN or bool(missing_terms(step))


def faults(fact: Fact) -> Iterator[str]:
    if isinstance(fact, Series):
        yield from _series_faults(fact)
        return
    missing = [key for key in _NEEDED.get(fact.list_name, ()) if getattr(fact, key) is None]
    if missing:
        yield f"lacks {', '.join(missing)}, here and on record. Add what is missing"
    elif isinstance(fact, Action):
        yield from _action_faults(fact)
        yield from _successor_faults(fact)
    elif isinstance(fact, Product):
        yield from _product_faults(fact)
    elif isinstance(fact, Suspension) and fact.resumes and fact.resumes <= fact.date:
        yield f"has resumes {fact.resumes}, which must be a later day"
    elif isinstance(fact, Close) and fact.price is None and fact.official_price is None:
        yield "has no price. Add price or official_price"


def _series_faults(series: Series) -> Iterator[str]:
    if series.has_open_interest not in (None, series.is_open):
        yield (
            f"has open_interest {series.open_interest}, but has_open_interest is "
            f"{str(series.has_open_interest).lower()}, "
            "here or on record. Keep the right one, if need be with --correct --reason"
        )
    if series.expiry is None:
        if series.strike or series.call_put or series.flex or series.settlement_price is not None:
            yield "has a strike or price but no expiry. Add the expiry, such as 2019-06"
    elif series.call_put and not series.strike:
        yield "has call_put but no strike. Add the strike"


def _product_faults(product: Product) -> Iterator[str]:
    versions = product.versions or {}
    if versions and product.type != "option":
        yield f"is a {product.type}, and only options have versions. Leave versions out"
    elif versions.get(0, product.contract_size) != product.contract_size:
        yield f"has version 0 at {versions[0]} but contract_size {product.contract_size}. Make them equal"


def _action_faults(action: Action) -> Iterator[str]:
    for number, step in enumerate(action.stated_steps, 1):
        for fault in _step_faults(step, action):
            yield fault if number == 1 else f"has a step {number} that {fault}"
    kinds = [step.kind for step in action.stated_steps if step.method != "basket"]
    if action.then and {"identity_change", "early_settlement"} & set(kinds):
        yield "has steps, and one has no factor. A new ISIN or name needs no step: give new_underlying or new_name"
    elif action.makes_basket and not set(kinds) <= set(COUNT_KINDS):
        yield "has the basket method beside a payout. Give the published `basket` instead of those steps"
    if action.makes_basket and action.r_factor is not None:
        yield f"has r_factor {action.r_factor}, but the basket method has no R. Leave one of them out"
    if action.new_codes and not action.makes_basket:
        yield "has new_codes, which only the basket method gives. For a new future, use successors"
    if action.last_cum_day and (action.last_cum_day >= action.ex or not action.day):
        yield f"has last_cum_day {action.last_cum_day}, which must be before the ex date {action.ex_date}"
    if action.booked_out and action.day and action.booked_out < action.day:
        yield f"has booked_out {action.booked_out}, which cannot be before the ex date {action.day}"


def _step_faults(step: FiledStep, action: Action) -> Iterator[str]:
    if step.kind is None:
        yield "lacks kind. Add it"
        return
    allowed, values = terms_of(step.kind), vars(step)
    if stray := [term for term in TERMS if values.get(term) is not None and term not in allowed]:
        yield f"is a {step.kind}, which has no {', '.join(stray)}. Leave that out, or change the kind"
    is_needed = step.kind in COUNT_KINDS if action.makes_basket else action.has_factor
    if (
        is_needed
        and not (action.r_factor or action.basket or step.terms)
        and (missing := missing_terms(step))
    ):
        yield (
            f"is a {step.kind} and lacks {', '.join(missing)}. Add that, or the published r_factor, "
            'or terms = "unknown"'
        )
    if step.fx_rate and not (step.cash_currency or any(s.cash_currency for s in action.stated_steps)):
        yield f"has fx_rate {step.fx_rate} but no cash_currency. Name the currency of the cash"
    for priced in step.priced:
        if priced.price_fx_rate and not (
            priced.price_currency
            or step.price_currency
            or any(c.price_currency for c in step.distributed or ())
        ):
            yield f"has price_fx_rate {priced.price_fx_rate} but no price_currency. Name the currency of the price"
    if step.distributed:
        if single := [
            key
            for key in ("held_shares", "distributed_shares", "distributed_price", "distributed_isin")
            if values[key] is not None
        ]:
            yield f"has `distributed` and also {', '.join(single)}. Put every company into `distributed`"
        if len({company.isin for company in step.distributed} - {None}) < len(step.distributed):
            yield "needs another isin for each company in `distributed`"
    old, new = step.old_shares, step.new_shares
    if old and new and step.kind == ("split" if old > new else "consolidation") and old != new:
        yield (
            f"is a {step.kind}, but old_shares {old} and new_shares {new} say the opposite. "
            "Swap them, or change the kind"
        )


def _successor_faults(action: Action) -> Iterator[str]:
    successors = action.successors or ()
    new = [s.code for s in successors if s.code and s.type != "option"]
    new += (action.new_codes or {}).values()
    old = {*(action.products or ()), *(code for s in successors for code in s.replaces or ())}
    for code, count in Counter(new).items():
        if count > 1 or code in old or code in (action.new_codes or {}):
            yield f"names {code} twice, once as a new contract. Give each new contract its own code"
    for type_, count in Counter(s.type for s in successors).items():
        if count > 1 and any(s.type == type_ and not s.replaces for s in successors):
            yield f"has {count} successors of type {type_}. Say in `replaces` what each one replaces"
