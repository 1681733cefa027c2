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
from exday.domain.lifecycle.market_data import Report, open_interest, reported_sizes
from exday.domain.lifecycle.timeline import Life, Phase, Timeline, terms_of
from exday.domain.rules.calendar import DAY
from exday.domain.rules.comparing import Comparison

_STATED = set(ev.ProductTerms.model_fields) & set(ProductFact.model_fields) - {"versions"}


def schedule(timeline: Timeline) -> None:
    for product in sorted(facts_of(timeline.dossier, ProductFact), key=lambda product: product.code):
        if product.as_of or not _describes_successor(timeline, product):
            timeline.at(product.as_of or dt.date.min, Phase.TERMS, partial(_take_terms, timeline, product))
    for code, reports in timeline.market.reports.items():
        for day in reports:
            timeline.at(day, Phase.REPORT, partial(_take_reported_sizes, timeline, code, day))
    for fact in sorted(facts_of(timeline.dossier, Discontinuation), key=lambda fact: fact.product):
        assert fact.date is not None
        timeline.at(fact.date, Phase.DISCONTINUATION, partial(_discontinue, timeline, fact, fact.date))
    for suspension in facts_of(timeline.dossier, Suspension):
        timeline.at(suspension.date, Phase.SUSPENSION, partial(_suspend, timeline, suspension))


def stated_terms(product: ProductFact) -> dict[str, object]:
    return {name: value for name in _STATED if (value := getattr(product, name)) is not None}


def _end_of_life(timeline: Timeline, product: ProductFact) -> dt.date:
    facts = timeline.dossier.get(folder_of(Discontinuation, product.code), ())
    days = [fact.date for fact in facts if isinstance(fact, Discontinuation) and fact.date]
    return min((day for day in days if day >= (product.as_of or day)), default=dt.date.max)


def _describes_successor(timeline: Timeline, product: ProductFact) -> bool:
    """Undated terms of a code that an action brings to life describe that life, not an earlier one."""
    end = _end_of_life(timeline, product)
    for action in filter(timeline.stands, timeline.actions):
        if action.due > end or product.code in action.products:
            return False
        if any(s.code == product.code and s.type != "option" for s in action.successors):
            return True
        if product.code in action.new_codes.values():
            return True
        if any(i.code == product.code and i.action == action.name for i in timeline.unused_introductions):
            return True
    return False


def _underlying_by_notice(timeline: Timeline, product: ProductFact) -> str | None:
    """A product that an action names is on that action's share."""
    end = _end_of_life(timeline, product)
    naming = [a for a in timeline.actions if product.code in a.products and a.due <= end]
    later = [action for action in naming if action.due > (product.as_of or dt.date.min)]
    if later:
        return later[0].underlying
    if naming and product.code not in timeline.lives:
        last = naming[-1]
        has_moved = last.new_underlying and timeline.stands(last)
        return last.new_underlying if has_moved else last.underlying
    # An option carries its share's ISIN as its own.
    is_share = any(product.isin in (a.underlying, a.new_underlying) for a in timeline.actions)
    return product.isin if is_share else None


def _take_terms(timeline: Timeline, product: ProductFact) -> None:
    """A product's first terms list it. Later ones win over what the ledger derives."""
    earlier = timeline.lives.get(product.code)
    if earlier and earlier.ended == product.as_of:
        return
    life = timeline.living(product.code)
    terms = _terms_with(timeline, product, life)
    if life is None or product.as_of is None:
        timeline.begin(product.code, product.as_of, "active", terms)
    else:
        _restate(timeline, life, product, product.as_of, terms)


def _terms_with(timeline: Timeline, product: ProductFact, life: Life | None) -> ev.ProductTerms:
    """The stated terms, over those that the product has so far."""
    values = (vars(terms_of(life.state)) if life else {}) | stated_terms(product)
    values["underlying"] = values.get("underlying") or _underlying_by_notice(timeline, product)
    if product.type == "option":
        versions = product.versions or (life.state.versions if life else {})
        values["versions"] = dict(sorted({**versions, 0: product.contract_size}.items()))
    else:
        values |= {"versions": {}, "lepo_versions": {}}
    return ev.ProductTerms.model_validate(values)


def _restate(
    timeline: Timeline, life: Life, product: ProductFact, day: dt.date, terms: ev.ProductTerms
) -> None:
    assert product.contract_size is not None
    had_size = bool(life.state.sizes())
    compared = evidence.sizes_compared(life, day, {**(product.versions or {}), 0: product.contract_size})
    differences = [figure for figure in compared if figure.is_difference]
    for figure in differences:
        timeline.warn(
            f"{product.code} has size {figure.published:f} as of {day}, but the ledger "
            f"derives {figure.computed:f}. The stated size is used; is an action missing?",
            folder_key(product),
        )
    if life.state.status == "planned":
        message = f"{product.code} has terms as of {day}, but stays planned until its introduction."
        timeline.warn(message, folder_key(product))
    if life.basket and terms.underlying != life.state.underlying:
        life.basket_has_isin = terms.underlying not in life.state.basket
    timeline.emit(life, ev.TermsRestated(date=day, terms=terms))
    if not had_size:
        life.basis = "terms"
    if differences or (life.is_disputed and not had_size):
        findings = Findings("terms", differences, evidence.basis_after(life, differences), "missed_action")
        evidence.conclude(timeline, life, day, None, findings)


def _take_reported_sizes(timeline: Timeline, code: str, day: dt.date) -> None:
    """A day's reported sizes confirm those that the rules gave, or win over them and open a break."""
    life = timeline.living(code)
    if life is None or life.state.contract_size is None:
        return
    if not (compared := _report_compared(life, day, timeline.market.report(code, day))):
        return
    for figure in (figure for figure in compared if figure.is_difference and figure.computed):
        timeline.warn(
            f"{code} version {figure.version or 0} is reported at size {figure.published:f} on {day}, but the "
            f"ledger derives {figure.computed:f}. The reported size is used; is an action missing?",
            series_folder(code, day),
        )
    has_news = evidence.take_sizes(timeline, life, day, None, compared)
    # An option's version 0 has the standard size, so it says nothing about the adjustment.
    adjusted = [figure for figure in compared if figure.version != 0 and figure.result == "agrees"]
    is_unchecked = life.basis == "derived"
    basis = evidence.basis_after(life, compared)
    if basis == "derived" and adjusted:
        basis = "confirmed"
    if has_news or basis != life.basis:
        findings = Findings("report", compared, basis, "inputs" if is_unchecked else "missed_action")
        evidence.conclude(timeline, life, day, life.adjusted_by if is_unchecked else None, findings)


def _report_compared(life: Life, day: dt.date, report: Report) -> list[Comparison]:
    reported = reported_sizes(report, life.state.currency)
    if life.state.type != "option":  # a future has one size, whatever version its rows give
        reported = {0: max(reported.values())} if len(set(reported.values())) == 1 else {}
    # Series of a version that the ledger lacks point to a missed action, unless they come with the first terms.
    listed = {row.version for row in report if row.expiry} if reported and day > life.since else set()
    return [
        replace(figure, result="differs") if figure.computed is None and figure.version in listed else figure
        for figure in evidence.sizes_compared(life, day, reported)
    ]


def _discontinue(timeline: Timeline, fact: Discontinuation, day: dt.date) -> None:
    life: Life | None = timeline.living(fact.product)
    if life is None:
        ended = fact.product in timeline.lives and timeline.lives[fact.product].ended
        if ended != day:
            message = f"The {fact} on {day} has no effect: no such product is listed on that day."
            timeline.warn(message, folder_key(fact))
        return
    latest = timeline.market.latest_open_interest(life.code, day + DAY, life.since)
    if latest and latest[1] and life.state.status != "halted":
        count = open_interest(timeline.market.report(life.code, latest[0]))
        timeline.warn(
            f"{life.code} is discontinued on {day}, but the report of {latest[0]} "
            f"still shows {f'an open interest of {count}' if count else 'open interest'}.",
            folder_key(fact),
        )
    timeline.end(life, ev.Discontinued(date=day, reason="circular"))


def _suspend(timeline: Timeline, fact: Suspension) -> None:
    life = timeline.living(fact.product)
    if life is None:
        timeline.warn(f"The {fact} has no effect: no such product is listed on that day.", folder_key(fact))
        return
    timeline.emit(life, ev.Suspended(date=fact.date))
    if fact.resumes:
        timeline.at(
            fact.resumes,
            Phase.SUSPENSION,
            partial(timeline.emit_if_living, life, ev.Resumed(date=fact.resumes)),
        )
