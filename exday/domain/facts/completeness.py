"""What a fact must hold, and must not, once all that is known of it is put together."""

from collections import Counter
from collections.abc import Iterator

from exday.domain.actions.catalogue import TERMS, effect_of, terms_of
from exday.domain.actions.kinds import Effect
from exday.domain.actions.terms import Distributed
from exday.domain.advice import AsCorrection, Message
from exday.domain.facts.lists import (
    Action,
    Close,
    Fact,
    FiledStep,
    ProductFact,
    Published,
    Series,
    Suspension,
)

_NEEDED = {
    "product": ("type", "currency", "contract_size"),
    "action": ("kind", "underlying", "ex_date"),
    "introduction": ("date",),
    "discontinuation": ("date",),
    "cancellation": ("date",),
    "published": ("new",),
    "acceptance": ("difference", "reason"),
}


def faults(fact: Fact) -> Iterator[str]:
    """Yield what is wrong with a merged fact. Each text continues a sentence that starts with the fact."""
    if missing := _missing_keys(fact):
        yield f"lacks {', '.join(missing)}, here and on record. Add what is missing"
        return
    match fact:
        case Series():
            yield from _series_faults(fact)
        case Action():
            yield from _faults_of_steps(fact)
            yield from _method_faults(fact)
            yield from _date_faults(fact)
            yield from _successor_faults(fact)
        case ProductFact():
            yield from _product_faults(fact)
        case Published():
            yield from _published_faults(fact)
        case Suspension() if fact.resumes and fact.resumes <= fact.date:
            yield f"has resumes {fact.resumes}, which must be a later day"
        case Close(price=None, official_price=None):
            yield "has no price. Add price or official_price"


def lacking_key(fact: Fact) -> str | None:
    """Return the first key that a fact needs and lacks, for a form to point at."""
    lacking = _missing_keys(fact)
    if isinstance(fact, Action):
        lacking += fact.missing_terms
    return next(iter(lacking), None)


def _missing_keys(fact: Fact) -> list[str]:
    return [key for key in _NEEDED.get(fact.list_name, ()) if getattr(fact, key) is None]


def _series_faults(series: Series) -> Iterator[str]:
    if series.has_open_interest not in (None, series.is_open):
        yield Message(
            f"has open_interest {series.open_interest}, but has_open_interest is "
            f"{str(series.has_open_interest).lower()}, here or on record. Keep the right one, if need be ",
            AsCorrection(),
        )
    if series.expiry is None:
        if series.strike or series.call_put or series.flex or series.settlement_price is not None:
            yield "has a strike or price but no expiry. Add the expiry, such as 2019-06"
    elif series.call_put and not series.strike:
        yield "has call_put but no strike. Add the strike"


def _published_faults(row: Published) -> Iterator[str]:
    if row.figure == "equalization":
        if not (row.expiry and row.call_put and row.strike):
            yield "needs the expiry, call_put and strike of its series. Add what is missing"
        if row.old is not None:
            yield f"has old {row.old}, but a payment has no old figure. Leave it out"
        return
    may_be_zero = row.figure == "settlement_price"
    for name, value in (("new", row.new), ("old", row.old)):
        if value is not None and (value < 0 or (value == 0 and not may_be_zero)):
            yield f"has {name} {value}, which is no {row.figure.replace('_', ' ')}. Check it against the page"
    if row.figure == "strike" and row.old_strike is None:
        yield "lacks old, the strike before the action. Add it"
    if row.figure == "strike" and row.strike not in (None, row.old_strike):
        yield f"has old {row.old} but strike {row.strike}, and both are the strike before the action. Keep one"
    if row.figure == "settlement_price" and row.expiry is None and row.old is None:
        yield "needs its expiry, such as 2019-06, or the old price. Add one"


def _product_faults(product: ProductFact) -> Iterator[str]:
    versions = product.versions or {}
    if versions and product.type != "option":
        yield f"is a {product.type}, and only options have versions. Leave versions out"
    elif versions.get(0, product.contract_size) != product.contract_size:
        yield f"has version 0 at {versions[0]} but contract_size {product.contract_size}. Make them equal"


def _faults_of_steps(action: Action) -> Iterator[str]:
    yield from _step_faults(action, action)  # an action is its own first step
    for number, step in enumerate(action.then or (), 2):
        for fault in _step_faults(step, action):
            yield f"has a step {number} that {fault}"


def _method_faults(action: Action) -> Iterator[str]:
    """Yield what does not go together with further steps, or with the basket method."""
    if action.then and action.effects & {Effect.RENAMING, Effect.SETTLEMENT}:
        yield "has steps, and one has no factor. A new ISIN or name needs no step: give new_underlying or new_name"
    elif action.makes_basket and not action.effects <= {Effect.BASKET, Effect.SHARE_COUNT}:
        yield "has the basket method beside a payout. Give the published `basket` instead of those steps"
    if action.makes_basket and any(step.amount for step in action.stated_steps if step.method == "basket"):
        yield "has the basket method and also an amount, and no rule covers cash beside a basket. Leave one of them out"
    if action.makes_basket and action.r_factor is not None:
        yield f"has r_factor {action.r_factor}, but the basket method has no R. Leave one of them out"
    if action.new_codes and not action.makes_basket:
        yield "has new_codes, which only the basket method gives. For a new future, use successors"


def _date_faults(action: Action) -> Iterator[str]:
    if action.last_cum_day and (action.last_cum_day >= action.due or not action.day):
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
    needs_terms = action.has_factor or effect_of(step.kind) is Effect.SHARE_COUNT
    is_excused = action.r_factor or action.basket or step.terms
    if needs_terms and not is_excused and step.missing_terms:
        yield (
            f"is a {step.kind} and lacks {', '.join(step.missing_terms)}. Add that, or the published r_factor, "
            'or terms = "unknown"'
        )
    yield from _rate_faults(step, action)
    yield from _company_faults(step)
    old, new = step.old_shares, step.new_shares
    if not (old and new):
        return
    if (step.kind == "split" and new < old) or (step.kind == "consolidation" and new > old):
        yield (
            f"is a {step.kind}, but old_shares {old} and new_shares {new} say the opposite. "
            "Swap them, or change the kind"
        )


def _rate_faults(step: FiledStep, action: Action) -> Iterator[str]:
    if step.fx_rate and not any(other.cash_currency for other in action.stated_steps):
        yield f"has fx_rate {step.fx_rate} but no cash_currency. Name the currency of the cash"
    priced: list[FiledStep | Distributed] = [step, *(step.distributed or ())]
    if not any(part.price_currency for part in priced):
        for part in priced:
            if part.price_fx_rate:
                yield f"has price_fx_rate {part.price_fx_rate} but no price_currency. Name the currency of the price"


def _company_faults(step: FiledStep) -> Iterator[str]:
    if not step.distributed:
        return
    keys = ("held_shares", "distributed_shares", "distributed_price", "distributed_isin")
    if single := [key for key in keys if getattr(step, key) is not None]:
        yield f"has `distributed` and also {', '.join(single)}. Put every company into `distributed`"
    if len({company.isin for company in step.distributed} - {None}) < len(step.distributed):
        yield "needs another isin for each company in `distributed`"


def _successor_faults(action: Action) -> Iterator[str]:
    successors, moved = action.successors or (), action.new_codes or {}
    old_codes = {*(action.products or ()), *moved}
    new_codes = []
    for successor in successors:
        old_codes.update(successor.replaces or ())
        if successor.code and successor.type != "option":
            new_codes.append(successor.code)
    for code, count in Counter([*new_codes, *moved.values()]).items():
        if count > 1 or code in old_codes:
            yield f"names {code} twice, once as a new contract. Give each new contract its own code"
    types_without_replaces = {successor.type for successor in successors if not successor.replaces}
    for product_type, count in Counter(successor.type for successor in successors).items():
        if count > 1 and product_type in types_without_replaces:
            yield f"has {count} successors of type {product_type}. Say in `replaces` what each one replaces"
