"""Warnings of facts that are on record and have no effect, since what they are about is not."""

from exday.domain.facts.dossier import facts_of
from exday.domain.facts.keys import action_name, folder_key, series_folder
from exday.domain.facts.lists import Cancellation
from exday.domain.lifecycle.timeline import Timeline


def warn_of_introductions(timeline: Timeline) -> None:
    for introduction in timeline.unused_introductions:
        timeline.warn(
            f"The {introduction} on {introduction.date} has no effect: "
            "no action on record plans that successor, or it was dropped.",
            folder_key(introduction),
        )


def warn_of_cancellations(timeline: Timeline) -> None:
    for cancellation in facts_of(timeline.dossier, Cancellation):
        if not timeline.dossier.get(action_name(cancellation.action)):
            message = f"The {cancellation} has no effect: no such action is on record."
            timeline.warn(message, folder_key(cancellation))


def warn_of_published_figures(timeline: Timeline) -> None:
    for action, by_product in timeline.published.items():
        if not timeline.dossier.get(action_name(action)):
            message = f"Eurex's figures for {', '.join(sorted(by_product))} have no effect until {action} is on record."
            timeline.warn(message, *(folder_key(rows[0]) for rows in by_product.values()))


def warn_of_series(timeline: Timeline) -> None:
    for code, reports in timeline.market.reports.items():
        if code in timeline.products:
            continue
        # A page also lists products that it leaves alone, and the user may not keep those.
        if not all(row.has_open_interest is False for report in reports.values() for row in report):
            timeline.warn(
                f"No product or action on record names {code}, so its rows have no effect. Is the code right?",
                *(series_folder(code, day) for day in reports),
            )
