"""What a day's report does to a product: its sizes, a successor's start, and open interest after a halt."""

import datetime as dt
from functools import partial

from exday.domain.facts.keys import series_folder
from exday.domain.facts.reports import SeriesRows
from exday.domain.lifecycle import introducing, observation
from exday.domain.lifecycle.timeline import Phase, Timeline


def schedule(timeline: Timeline) -> None:
    for code, reports in timeline.market.reports.items():
        for day, report in reports.items():
            timeline.at(day, Phase.REPORT, partial(_take_report, timeline, code, day, report))


def _take_report(timeline: Timeline, code: str, day: dt.date, report: SeriesRows) -> None:
    product = timeline.living(code)
    if product is None or product.state.status == "unknown":
        return
    folder = series_folder(code, day)
    if any(row.expiry and (row.contract_size or row.settlement_price is not None) for row in report):
        introducing.when_seen(timeline, code, day, "report")
    shown = observation.of_report(product.state, day, report, folder)
    if shown.sizes or shown.series_sizes:
        observation.hold(timeline, product, shown)


def warn_of_open_interest_after_a_halt(timeline: Timeline) -> None:
    for code, product in timeline.products.items():
        emptied = product.halted.report_date if product.halted else None
        if emptied is None:
            continue
        reported = timeline.market.open_interest_from(code, emptied)
        later = next((interest for interest in reported if interest.exists), None)
        if later and later.day < (product.ended or dt.date.max):
            timeline.warn(
                f"{code} has open interest on {later.day}, though it was halted for having none on {emptied}. "
                "Correct the report that is wrong.",
                series_folder(code, later.day),
            )
