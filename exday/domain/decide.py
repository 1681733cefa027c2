"""The one pure function: from a family's facts to its products' events.

Recording, correcting, verifying, replaying and what-ifs all call it.
"""

from collections.abc import Callable

from exday.domain.events import business_order
from exday.domain.facts.dossier import Dossier
from exday.domain.lifecycle import by_lists, ex_date, idle_facts, listing, reported, slips
from exday.domain.lifecycle.decision import Decision
from exday.domain.lifecycle.timeline import Timeline

PASSES: tuple[Callable[[Timeline], None], ...] = (
    # Put what the facts say on the agenda.
    listing.schedule_terms,
    by_lists.schedule,
    reported.schedule,
    listing.schedule_discontinuations,
    listing.schedule_suspensions,
    ex_date.schedule,
    # Go through the agenda, day by day. This is where the products' verbs are called.
    Timeline.run,
    # Warn of what looks wrong, now that all is known.
    idle_facts.warn_of_introductions,
    idle_facts.warn_of_cancellations,
    idle_facts.warn_of_published_figures,
    idle_facts.warn_of_series,
    reported.warn_of_open_interest_after_a_halt,
    slips.same_terms_again,
)


def decide(dossier: Dossier) -> Decision:
    """Return the events, the warnings and the refusals that follow from a family's facts."""
    timeline = Timeline(dossier)
    for one_pass in PASSES:
        one_pass(timeline)
    for events in timeline.decision.events.values():
        events.sort(key=business_order)
    return timeline.decision
