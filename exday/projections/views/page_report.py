"""What came of a result page's figures. The decision has compared them; this lays them out by the page's lines."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from exday.domain import events as ev
from exday.domain.actions.kinds import Effect
from exday.domain.companies import may_be_one_company
from exday.domain.facts.lists import Published
from exday.domain.facts.page import Quotation, Results
from exday.domain.lifecycle.decision import ActionSummary
from exday.domain.rules.comparing import Comparison
from exday.projections.views.breaks import FigureLine, differing
from exday.projections.views.causes import PageDifferences, likely_causes
from exday.projections.views.differences import Difference, Reconciliation, Unchecked
from exday.projections.views.impact import Impact

Events = Mapping[str, Sequence[ev.Event]]  # one action's, by product

_LACKS = {
    "contract_size": "the old size is not on record",
    "strike": "the product is not known to be an option",
    "settlement_price": "the old price is neither on the page nor on record",
    "equalization": "the option's settlement price is not on record",
}


@dataclass
class PageFigures:
    """A page's result as facts: each row with its line, and the figures that could not become one."""

    results: Results
    rows: list[tuple[int, Published]] = field(default_factory=list)
    unchecked: list[Unchecked] = field(default_factory=list)
    odd_versions: list[Difference] = field(default_factory=list)  # a new version that is not the next
    gives_close: bool = False  # the ledger has its close from this page


class _FigureKey(NamedTuple):
    """What a row of the page has in common with the decision's comparison of it."""

    code: str
    figure: str
    is_old: bool = False
    value: Decimal | None = None
    expiry: str | None = None
    strike: Decimal | None = None
    call_put: str | None = None


def page_report(
    page: PageFigures, summary: ActionSummary, streams: Events, *, is_recorded: bool
) -> Reconciliation:
    """Return each figure of the page, as agreeing, differing, merely taken, or not checked."""
    reached = (Impact(code, stream, summary.action.name) for code, stream in streams.items())
    impacts = {impact.code: impact for impact in reached if impact.events}
    closes, r_factors, rows, versions, not_adjusted = (Reconciliation() for _ in range(5))
    _closes(closes, page, summary, impacts)
    for quote in page.results.r_factors:
        _r_factor(r_factors, quote, summary, impacts)
    _published(rows, page.rows, impacts)
    for difference in page.odd_versions:
        versions.compare(difference)
    for line, code in page.results.not_adjusted:
        _not_adjusted(not_adjusted, line, code, impacts.get(code))
    report = Reconciliation(unchecked=page.unchecked) + closes + r_factors + rows + versions + not_adjusted
    report.unchecked += [
        Unchecked(None, text, "this text was not understood", line) for line, text in page.results.unread
    ]
    report.differences.sort(key=lambda difference: difference.line or 0)
    report.unchecked.sort(key=lambda unchecked: unchecked.line or 0)
    differences = PageDifferences(
        closes.differences,
        r_factors.differences,
        versions.differences,
        not_adjusted.differences,
        _with_their_causes(rows.differences, impacts),
    )
    report.causes = likely_causes(
        differences, summary.factor, compared=report.compared, is_recorded=is_recorded
    )
    return report


def _with_their_causes(
    differences: Iterable[Difference], impacts: Mapping[str, Impact]
) -> list[tuple[Difference, ev.FiguresCompared]]:
    """Return each product's first difference, with the comparison whose cause the product's break names."""
    firsts: dict[str, Difference] = {}
    for difference in differences:
        firsts.setdefault(difference.product or "", difference)
    return [
        (difference, comparisons[0])
        for code, difference in firsts.items()
        for comparisons in differing(impacts[code].compared).values()
    ]


def _closes(
    report: Reconciliation, page: PageFigures, summary: ActionSummary, impacts: Mapping[str, Impact]
) -> None:
    """Compare the page's closes. One that is a term of the action, or is on record from this page, is only taken."""
    filed = summary.action.filed
    closed = [impact.closed for impact in impacts.values() if impact.closed]
    on_record = []
    if closed:
        on_record = [price for price in (closed[0].price, closed[0].official_price) if price]
    page_has_ours = any(quote.value in on_record for quote in page.results.closes)
    for quote in page.results.closes:
        same = Difference(None, "closing price", quote.value, quote.value, quote.line)
        is_a_term = quote.value in (filed.bidder_price, filed.distributed_price)
        if is_a_term or (quote.value in on_record and page.gives_close):
            report.take(same)
        elif quote.value in on_record:
            report.compare(same)
        elif on_record and not page_has_ours and not _is_anothers(quote, summary):
            report.compare(Difference(None, "closing price", quote.value, on_record[0], quote.line))
        else:
            report.unchecked.append(
                Unchecked(None, f"closing price {quote.value:f}", "the ledger has no such price", quote.line)
            )


def _is_anothers(quote: Quotation, summary: ActionSummary) -> bool:
    """Return whether a close is labelled as that of a basket, a bidder or a spun-off company."""
    if "basket" in quote.whose.lower():
        return True
    has_another = summary.action.effects & {Effect.EXCHANGE, Effect.OTHER_SHARES, Effect.BASKET}
    if not (has_another and quote.whose):
        return False
    return not may_be_one_company(quote.whose, summary.action.filed.company or "")


def _r_factor(
    report: Reconciliation, quote: Quotation, summary: ActionSummary, impacts: Mapping[str, Impact]
) -> None:
    """Compare an R of the page. One that is labelled with codes is held only against those products'."""
    codes = quote.whose.split()
    adjusted = (impact.adjusted for code, impact in impacts.items() if code in codes or not codes)
    factors = [event.factor for event in adjusted if event and event.factor]
    if summary.factor and (not codes or summary.factor.r == quote.value):
        factors.insert(0, summary.factor)
    if not factors:
        why = "the ledger has no R for that product" if codes else "the action has no R yet"
        report.unchecked.append(Unchecked(None, f"R {quote.value:f}", why, quote.line))
        return
    factor = next((factor for factor in factors if factor.r == quote.value), factors[0])
    difference = Difference(None, "R", quote.value, factor.r, quote.line)
    if factor.r == quote.value and factor.published and factor.from_terms != factor.r:
        report.take(difference)
    else:
        report.compare(difference)


def _published(
    report: Reconciliation, rows: Iterable[tuple[int, Published]], impacts: Mapping[str, Impact]
) -> None:
    """Report the comparisons of this page's rows. Other rows of the action may be on record, from another part."""
    lines = _lines_by_figure(rows)
    for code, impact in impacts.items():
        for figure in _comparisons(impact):
            if figure.is_old and not figure.is_difference:
                continue
            for line in lines[_key_of(code, figure)]:
                _report_figure(report, figure, line, impact)


def _lines_by_figure(rows: Iterable[tuple[int, Published]]) -> dict[_FigureKey, list[int]]:
    """Return the lines on which each figure stands. A page may give one twice."""
    lines: dict[_FigureKey, list[int]] = defaultdict(list)
    for line, row in rows:
        lines.setdefault(_FigureKey(row.product, "outcome"), [line])
        expiry, strike = (None, None) if row.figure == "contract_size" else (row.expiry, row.old_strike)
        for is_old, value in ((False, row.new), (True, row.old)):
            lines[_FigureKey(row.product, row.figure, is_old, value, expiry, strike, row.call_put)].append(
                line
            )
    return lines


def _key_of(code: str, figure: Comparison) -> _FigureKey:
    if figure.figure == "outcome":
        return _FigureKey(code, "outcome")
    return _FigureKey(
        code, figure.figure, figure.is_old, figure.published, figure.expiry, figure.strike, figure.call_put
    )


def _comparisons(impact: Impact) -> list[Comparison]:
    of_page = (event for event in impact.compared if event.source in ("old_sizes", "result"))
    return [figure for event in of_page for figure in event.figures]


def _report_figure(report: Reconciliation, figure: Comparison, line: int, impact: Impact) -> None:
    shown = FigureLine.of(figure)
    if shown.computed is None:
        report.unchecked.append(Unchecked(impact.code, shown.figure, _why_unchecked(figure, impact), line))
        return
    pair = Difference(impact.code, shown.figure, shown.published, shown.computed, line)
    report.count(pair, differs=figure.is_difference)


def _why_unchecked(figure: Comparison, impact: Impact) -> str:
    adjusted = impact.adjusted
    if awaited := impact.awaited:
        return f"the product waits for {', '.join(awaited.awaiting)}"
    if adjusted and adjusted.adjustment is None:
        return "the rules give no R for this product"
    if figure.lepo and adjusted and adjusted.adjustment and adjusted.adjustment.cum is None:
        if impact.closed and impact.closed.price:
            return "a LEPO's size needs the regular dividend, which is not known"
        return "a LEPO's size needs the closing price, which is not on record"
    return _LACKS[figure.figure]


def _not_adjusted(report: Reconciliation, line: int, code: str, impact: Impact | None) -> None:
    if impact and impact.adjusted:
        report.compare(Difference(code, "outcome", "waived", "adjusted", line))
    elif impact and impact.waived:
        report.compare(Difference(code, "outcome", "waived", "waived", line))
    else:
        report.unchecked.append(
            Unchecked(code, "no adjustment", "the ledger has no outcome for this product", line)
        )
