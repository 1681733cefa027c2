"""What a fact must hold, and must not, once all that is known of it is put together."""

from collections import Counter
from collections.abc import Iterator

from exday.domain.facts.lists import Action, Close, Fact, Kind, Product, Series

_CASH = ("regular_dividend", "cash_currency", "fx_rate", "r_factor")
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
    "share_exchange": (_RATIO, ("amount", "bidder_price", *_CASH)),
    "spin_off": (
        ("held_shares", "distributed_shares"),
        ("distributed_price", "amount", "method", "distributed_isin", *_CASH),
    ),
    "identity_change": ((), ()),
    "early_settlement": ((), ("amount", "cash_currency")),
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


def missing_terms(action: Action) -> list[str]:
    """The terms that R needs and the action lacks. Other shares' prices come later, and are waited for."""
    assert action.kind is not None
    needed = list(_TERMS[action.kind][0])
    if action.old_shares or action.new_shares or action.cash_per == "new_share":
        needed += _RATIO
    return [term for term in dict.fromkeys(needed) if getattr(action, term) is None]


def faults(fact: Fact) -> Iterator[str]:
    if isinstance(fact, Series):
        yield from _series_faults(fact)
        return
    missing = [key for key in _NEEDED.get(fact.list_name, ()) if getattr(fact, key) is None]
    if missing:
        yield f"lacks {', '.join(missing)}, here and on record. Add what is missing"
    elif isinstance(fact, Action):
        yield from _term_faults(fact)
        yield from _successor_faults(fact)
    elif isinstance(fact, Product):
        yield from _product_faults(fact)
    elif isinstance(fact, Close) and fact.price is None and fact.official_price is None:
        yield "has no price. Add price or official_price"


def _series_faults(series: Series) -> Iterator[str]:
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


def _term_faults(action: Action) -> Iterator[str]:
    assert action.kind is not None
    allowed = terms_of(action.kind)
    if stray := [term for term in TERMS if term not in allowed and getattr(action, term) is not None]:
        yield f"is a {action.kind}, which has no {', '.join(stray)}. Leave that out, or change the kind"
    if action.has_factor and action.r_factor is None and (missing := missing_terms(action)):
        yield f"is a {action.kind} and lacks {', '.join(missing)}. Add that, or the published r_factor"
    if action.method == "basket" and action.r_factor is not None:
        yield f"has r_factor {action.r_factor}, but the basket method has no R. Leave one of them out"
    if action.fx_rate and not action.cash_currency:
        yield f"has fx_rate {action.fx_rate} but no cash_currency. Name the currency of the cash"
    if action.new_codes and action.method != "basket":
        yield "has new_codes, which only the basket method gives. For a new future, use successors"
    old, new = action.old_shares, action.new_shares
    if old and new and action.kind == ("split" if old > new else "consolidation") and old != new:
        yield (
            f"is a {action.kind}, but old_shares {old} and new_shares {new} say the opposite. "
            "Swap them, or change the kind"
        )
    if action.last_cum_day and action.last_cum_day >= action.ex:
        yield f"has last_cum_day {action.last_cum_day}, which must be before the ex date {action.ex}"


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
