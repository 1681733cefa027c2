"""The one pure function: from a family's facts to its products' events.

Recording, correcting, verifying, replaying and what-ifs all call it.
"""

import datetime as dt
from functools import partial
from itertools import groupby
from operator import attrgetter

from exday.domain.events import business_order
from exday.domain.facts.dossier import Dossier, facts_of
from exday.domain.facts.keys import action_name, folder_key
from exday.domain.facts.lists import Cancellation
from exday.domain.lifecycle import listing, slips
from exday.domain.lifecycle.ex_date import go_ex, leave_undated
from exday.domain.lifecycle.timeline import Decision, Phase, Timeline


def decide(dossier: Dossier) -> Decision:
    """The events, the warnings and the refusals that follow from a family's facts."""
    timeline = Timeline(dossier)
    listing.schedule(timeline)
    for day, actions in groupby(timeline.actions, attrgetter("due")):
        task = leave_undated if day == dt.date.max else go_ex
        timeline.at(day, Phase.EX_DATE, partial(task, timeline, list(actions)))
    timeline.run()
    for introduction in timeline.unused_introductions:
        timeline.warn(
            f"The {introduction} on {introduction.date} has no effect: "
            "no action on record plans that successor, or it was dropped.",
            folder_key(introduction),
        )
    for cancellation in facts_of(dossier, Cancellation):
        if not dossier.get(action_name(cancellation.action)):
            message = f"The {cancellation} has no effect: no such action is on record."
            timeline.warn(message, folder_key(cancellation))
    for action, by_product in timeline.published.items():
        if not dossier.get(action_name(action)):
            message = f"Eurex's figures for {', '.join(sorted(by_product))} have no effect until {action} is on record."
            timeline.warn(message, *(folder_key(rows[0]) for rows in by_product.values()))
    slips.in_family(timeline)
    for events in timeline.decision.events.values():
        events.sort(key=business_order)
    return timeline.decision
