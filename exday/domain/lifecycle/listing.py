"""A product's terms and its end, as tables and circulars give them."""

import datetime as dt
from functools import partial

from exday.domain import events as ev
from exday.domain.facts.dossier import facts_in, facts_of
from exday.domain.facts.keys import folder_key
from exday.domain.facts.lists import Discontinuation, ProductFact, Suspension
from exday.domain.lifecycle import introducing, observation
from exday.domain.lifecycle.market_data import open_interest
from exday.domain.lifecycle.observation import Observation
from exday.domain.lifecycle.timeline import Phase, Timeline
from exday.domain.product import Product
from exday.domain.state import ProductType

_STATED = (ev.ProductTerms.model_fields.keys() & ProductFact.model_fields.keys()) - {"versions"}


def schedule_terms(timeline: Timeline) -> None:
    for fact in sorted(facts_of(timeline.dossier, ProductFact), key=lambda fact: fact.code):
        if fact.as_of or not _describes_successor(timeline, fact):
            timeline.at(fact.as_of or dt.date.min, Phase.TERMS, partial(_take_terms, timeline, fact))


def schedule_discontinuations(timeline: Timeline) -> None:
    for fact in sorted(facts_of(timeline.dossier, Discontinuation), key=lambda fact: fact.product):
        assert fact.date is not None
        timeline.at(fact.date, Phase.DISCONTINUATION, partial(_discontinue, timeline, fact, fact.date))


def schedule_suspensions(timeline: Timeline) -> None:
    for suspension in facts_of(timeline.dossier, Suspension):
        timeline.at(suspension.date, Phase.SUSPENSION, partial(_suspend, timeline, suspension))


def stated_terms(fact: ProductFact) -> dict[str, object]:
    """Return the terms that the fact gives, without an option's versions."""
    return {name: value for name, value in vars(fact).items() if name in _STATED and value is not None}


def _end_of_life(timeline: Timeline, fact: ProductFact) -> dt.date:
    """Return the day of the first circular that ends the code after these terms."""
    days = [end.date for end in facts_in(timeline.dossier, Discontinuation, fact.code) if end.date]
    return min((day for day in days if day >= (fact.as_of or dt.date.min)), default=dt.date.max)


def _describes_successor(timeline: Timeline, fact: ProductFact) -> bool:
    """Return whether undated terms are those of a life that an action brings, and not of an earlier one."""
    end = _end_of_life(timeline, fact)
    introductions = timeline.unused_introductions
    introduced_for = {introduction.action for introduction in introductions if introduction.code == fact.code}
    for action in filter(timeline.stands, timeline.actions):
        if action.due > end or fact.code in action.products:
            return False
        if action.brings(fact.code):
            return True
        if action.name in introduced_for:
            return True
        reported = timeline.market.reports.get(fact.code, ())
        if fact.code in timeline.published.get(action.name, ()) or any(day < action.due for day in reported):
            return False  # it traded before this action, and any that brings the code comes later
    return False


def _underlying_by_notice(timeline: Timeline, fact: ProductFact) -> str | None:
    """Return the share of a product whose terms name none: that of an action which names the product."""
    end = _end_of_life(timeline, fact)
    naming = [action for action in timeline.actions if fact.code in action.products and action.due <= end]
    later = [action for action in naming if action.due > (fact.as_of or dt.date.min)]
    if later:
        return later[0].underlying
    if naming and fact.code not in timeline.products:
        last = naming[-1]
        has_moved = last.new_underlying and timeline.stands(last)
        return last.new_underlying if has_moved else last.underlying
    # An option carries its share's ISIN as its own.
    is_share = any(fact.isin in (action.underlying, action.new_underlying) for action in timeline.actions)
    return fact.isin if is_share else None


def _take_terms(timeline: Timeline, fact: ProductFact) -> None:
    """A product's first terms list it. Later ones win over what the ledger derives."""
    earlier, day = timeline.products.get(fact.code), fact.as_of
    if day is None:
        timeline.list_product(fact.code, None, "active", terms_with(timeline, fact, None))
    elif product := timeline.living(fact.code):
        introducing.when_seen(timeline, fact.code, day, "terms")
        product.note_stated(day)
        shown = observation_of(fact, day, "terms", folder_key(fact))
        observation.hold(timeline, product, shown, terms_with(timeline, fact, product))
    elif action := introducing.action_bringing(timeline, fact.code, day):
        # As an early introduction does, they count from the ex date.
        later = fact.model_copy(update={"as_of": action.due})
        timeline.at(action.due, Phase.TERMS, partial(_take_terms, timeline, later))
    elif not (earlier and earlier.ended == day):
        timeline.list_product(fact.code, day, "active", terms_with(timeline, fact, None)).note_stated(day)


def observation_of(fact: ProductFact, day: dt.date, source: ev.ComparedWith, about: str) -> Observation:
    """Return the sizes of dated terms. Without `versions`, they say nothing of an option's other versions."""
    sizes = dict(fact.versions or {})
    if fact.contract_size:
        sizes[0] = fact.contract_size
    return Observation(source, day, sizes, has_all_versions=bool(fact.versions), about=about)


def terms_with(timeline: Timeline, fact: ProductFact, product: Product | None) -> ev.ProductTerms:
    """Return the stated terms, over those that the product has so far."""
    values = dict(vars(product.terms)) if product else {}
    if product and changes_sides(product, fact.type):
        values |= {"contract_size": None, "versions": {}, "lepo_versions": {}}
    values |= stated_terms(fact)
    values["underlying"] = values.get("underlying") or _underlying_by_notice(timeline, fact)
    if fact.type == "option":
        versions = dict(fact.versions or values.get("versions", {}))
        if fact.contract_size:
            versions[0] = fact.contract_size
        values["versions"] = dict(sorted(versions.items()))
    else:
        values |= {"versions": {}, "lepo_versions": {}}
    return ev.ProductTerms.model_validate(values)


def changes_sides(product: Product, new_type: ProductType | None) -> bool:
    """Return whether a type would make an option of what was none, or the reverse. Its sizes then say nothing."""
    return new_type is not None and (new_type == "option") != (product.state.type == "option")


def _discontinue(timeline: Timeline, fact: Discontinuation, day: dt.date) -> None:
    product = timeline.living(fact.product)
    if product is None:
        earlier = timeline.products.get(fact.product)
        if earlier is None or earlier.ended != day:
            message = f"The {fact} on {day} has no effect: no such product is listed on that day."
            timeline.warn(message, folder_key(fact))
        return
    latest = timeline.market.latest_open_interest(product.code, day, product.since)
    if latest and latest.exists and product.state.status != "halted":
        count = open_interest(timeline.market.report(product.code, latest.day))
        shown = f"an open interest of {count}" if count else "open interest"
        timeline.warn(
            f"{product.code} is discontinued on {day}, but the report of {latest.day} shows {shown}, "
            "and no later one shows its end.",
            folder_key(fact),
        )
    product.discontinue(None, day, "circular")


def _suspend(timeline: Timeline, fact: Suspension) -> None:
    product = timeline.living(fact.product)
    if product is None:
        timeline.warn(f"The {fact} has no effect: no such product is listed on that day.", folder_key(fact))
        return
    product.suspend(fact.date)
    if fact.resumes:
        timeline.at(fact.resumes, Phase.SUSPENSION, partial(product.resume, fact.resumes))
