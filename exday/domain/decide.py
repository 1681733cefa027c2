"""The one pure function: from a family's facts to its products' events.

Recording, correcting, verifying, replaying and what-ifs all call it.
"""

from functools import partial

from exday.domain.events import business_order
from exday.domain.facts.dossier import Dossier, facts_of
from exday.domain.facts.keys import action_name, folder_key
from exday.domain.facts.lists import Cancellation
from exday.domain.lifecycle import listing, slips
from exday.domain.lifecycle.ex_date import go_ex
from exday.domain.lifecycle.timeline import Decision, Phase, Timeline


def decide(dossier: Dossier) -> Decision:
    timeline = Timeline(dossier)
    listing.schedule(timeline)
    for action in timeline.actions:
        timeline.at(action.due, Phase.EX_DATE, partial(go_ex, timeline, action))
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
    slips.in_family(timeline)
    for events in timeline.decision.events.values():
        events.sort(key=business_order)
    return timeline.decision
