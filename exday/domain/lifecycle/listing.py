"""A product's terms and its end, as tables, reports and circulars give them."""

import datetime as dt
from dataclasses import replace
from functools import partial

from exday.domain import events as ev
from exday.domain.facts.dossier import facts_of
from exday.domain.facts.keys import folder_key, folder_of, series_folder
from exday.domain.facts.lists import Discontinuation, ProductFact, Suspension
from exday.domain.lifecycle import evidence
from exday.domain.lifecycle.evidence import Findings
from exday.domain.lifecycle.market_data import SeriesRows, open_interest, reported_sizes
from exday.domain.lifecycle.timeline import Phase, Timeline
from exday.domain.product import Product
from exday.domain.rules.calendar import DAY
from exday.domain.rules.comparing import Comparison

_STATED = set(ev.ProductTerms.model_fields) & set(ProductFact.model_fields) - {"versions"}


def schedule_terms(timeline: Timeline) -> None:
    for fact in sorted(facts_of(timeline.dossier, ProductFact), key=lambda fact: fact.code):
        if fact.as_of or not _describes_successor(timeline, fact):
            timeline.at(fact.as_of or dt.date.min, Phase.TERMS, partial(_take_terms, timeline, fact))


def schedule_reports(timeline: Timeline) -> None:
    for code, reports in timeline.market.reports.items():
        for day in reports:
            timeline.at(day, Phase.REPORT, partial(_take_reported_sizes, timeline, code, day))


def schedule_discontinuations(timeline: Timeline) -> None:
    for fact in sorted(facts_of(timeline.dossier, Discontinuation), key=lambda fact: fact.product):
        assert fact.date is not None
        timeline.at(fact.date, Phase.DISCONTINUATION, partial(_discontinue, timeline, fact, fact.date))


def schedule_suspensions(timeline: Timeline) -> None:
    for suspension in facts_of(timeline.dossier, Suspension):
        timeline.at(suspension.date, Phase.SUSPENSION, partial(_suspend, timeline, suspension))


def stated_terms(fact: ProductFact) -> dict[str, object]:
    return {name: value for name in _STATED if (value := getattr(fact, name)) is not None}


def _end_of_life(timeline: Timeline, fact: ProductFact) -> dt.date:
    facts = timeline.dossier.get(folder_of(Discontinuation, fact.code), ())
    days = [end.date for end in facts if isinstance(end, Discontinuation) and end.date]
    return min((day for day in days if day >= (fact.as_of or day)), default=dt.date.max)


def _describes_successor(timeline: Timeline, fact: ProductFact) -> bool:
    """Undated terms of a code that an action brings to life describe that life, not an earlier one."""
    end = _end_of_life(timeline, fact)
    for action in filter(timeline.stands, timeline.actions):
        if action.due > end or fact.code in action.products:
            return False
        if any(s.code == fact.code and s.type != "option" for s in action.successors):
            return True
        if fact.code in action.new_codes.values():
            return True
        if any(i.code == fact.code and i.action == action.name for i in timeline.unused_introductions):
            return True
    return False


def _underlying_by_notice(timeline: Timeline, fact: ProductFact) -> str | None:
    """A product that an action names is on that action's share."""
    end = _end_of_life(timeline, fact)
    naming = [a for a in timeline.actions if fact.code in a.products and a.due <= end]
    later = [action for action in naming if action.due > (fact.as_of or dt.date.min)]
    if later:
        return later[0].underlying
    if naming and fact.code not in timeline.products:
        last = naming[-1]
        has_moved = last.new_underlying and timeline.stands(last)
        return last.new_underlying if has_moved else last.underlying
    # An option carries its share's ISIN as its own.
    is_share = any(fact.isin in (a.underlying, a.new_underlying) for a in timeline.actions)
    return fact.isin if is_share else None


def _take_terms(timeline: Timeline, fact: ProductFact) -> None:
    """A product's first terms list it. Later ones win over what the ledger derives."""
    earlier = timeline.products.get(fact.code)
    if earlier and earlier.ended == fact.as_of:
        return
    product = timeline.living(fact.code)
    terms = _terms_with(timeline, fact, product)
    if product is None or fact.as_of is None:
        timeline.list_product(fact.code, fact.as_of, "active", terms)
    else:
        _restate(timeline, product, fact, fact.as_of, terms)


def _terms_with(timeline: Timeline, fact: ProductFact, product: Product | None) -> ev.ProductTerms:
    """The stated terms, over those that the product has so far."""
    values = (vars(product.terms) if product else {}) | stated_terms(fact)
    values["underlying"] = values.get("underlying") or _underlying_by_notice(timeline, fact)
    if fact.type == "option":
        versions = fact.versions or (product.state.versions if product else {})
        values["versions"] = dict(sorted({**versions, 0: fact.contract_size}.items()))
    else:
        values |= {"versions": {}, "lepo_versions": {}}
    return ev.ProductTerms.model_validate(values)


def _restate(
    timeline: Timeline, product: Product, fact: ProductFact, day: dt.date, terms: ev.ProductTerms
) -> None:
    assert fact.contract_size is not None
    had_size = bool(product.state.sizes())
    compared = evidence.sizes_compared(product, day, {**(fact.versions or {}), 0: fact.contract_size})
    differences = [figure for figure in compared if figure.is_difference]
    for figure in differences:
        timeline.warn(
            f"{fact.code} has size {figure.published:f} as of {day}, but the ledger "
            f"derives {figure.computed:f}. The stated size is used; is an action missing?",
            folder_key(fact),
        )
    if product.state.status == "planned":
        message = f"{fact.code} has terms as of {day}, but stays planned until its introduction."
        timeline.warn(message, folder_key(fact))
    product.restate_terms(day, terms)
    if differences or (product.is_disputed and not had_size):
        findings = Findings("terms", differences, evidence.basis_after(product, differences), "missed_action")
        evidence.conclude(timeline, product, day, None, findings)


def _take_reported_sizes(timeline: Timeline, code: str, day: dt.date) -> None:
    """A day's reported sizes confirm those that the rules gave, or win over them and open a break."""
    product = timeline.living(code)
    if product is None or product.state.contract_size is None:
        return
    if not (compared := _report_compared(product, day, timeline.market.report(code, day))):
        return
    for figure in (figure for figure in compared if figure.is_difference and figure.computed):
        timeline.warn(
            f"{code} version {figure.version or 0} is reported at size {figure.published:f} on {day}, but the "
            f"ledger derives {figure.computed:f}. The reported size is used; is an action missing?",
            series_folder(code, day),
        )
    has_news = evidence.take_sizes(product, day, None, compared)
    # An option's version 0 has the standard size, so it says nothing about the adjustment.
    adjusted = [figure for figure in compared if figure.version != 0 and figure.result == "agrees"]
    is_unchecked = product.basis == "derived"
    basis = evidence.basis_after(product, compared)
    if basis == "derived" and adjusted:
        basis = "confirmed"
    if has_news or basis != product.basis:
        findings = Findings("report", compared, basis, "inputs" if is_unchecked else "missed_action")
        evidence.conclude(timeline, product, day, product.adjusted_by if is_unchecked else None, findings)


def _report_compared(product: Product, day: dt.date, report: SeriesRows) -> list[Comparison]:
    reported = reported_sizes(report, product.state.currency)
    if product.state.type != "option":  # a future has one size, whatever version its rows give
        reported = {0: max(reported.values())} if len(set(reported.values())) == 1 else {}
    # Series of a version that the ledger lacks point to a missed action, unless they come with the first terms.
    listed = {row.version for row in report if row.expiry} if reported and day > product.since else set()
    return [
        replace(figure, result="differs") if figure.computed is None and figure.version in listed else figure
        for figure in evidence.sizes_compared(product, day, reported)
    ]


def _discontinue(timeline: Timeline, fact: Discontinuation, day: dt.date) -> None:
    product: Product | None = timeline.living(fact.product)
    if product is None:
        ended = fact.product in timeline.products and timeline.products[fact.product].ended
        if ended != day:
            message = f"The {fact} on {day} has no effect: no such product is listed on that day."
            timeline.warn(message, folder_key(fact))
        return
    latest = timeline.market.latest_open_interest(product.code, day + DAY, product.since)
    if latest and latest[1] and product.state.status != "halted":
        count = open_interest(timeline.market.report(product.code, latest[0]))
        timeline.warn(
            f"{product.code} is discontinued on {day}, but the report of {latest[0]} "
            f"still shows {f'an open interest of {count}' if count else 'open interest'}.",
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
