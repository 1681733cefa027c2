"""Whether a proposal would still do what its preview shows.

It does if it changes no event that the preview lacks, and leaves each product as the preview has it. So a night's
list still holds after the list of the night before has brought the same news.
"""

from collections.abc import Iterable, Sequence

from exday.domain.events import Discontinued, Event
from exday.domain.facts.keys import list_of
from exday.domain.facts.lists import Stated, WholeList
from exday.domain.facts.merge import Merged
from exday.domain.rules import edition
from exday.domain.state import ProductStatus
from exday.ledger import proposals
from exday.ledger.effect import EventChanges, counted, decided_changes
from exday.ledger.families import families
from exday.ledger.planning import Plan
from exday.ledger.proposals import Proposal
from exday.projections.questions import history
from exday.projections.views.changes import ProductChange
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import Filed, load_periods


def is_as_proposed(
    known: KnownLedger, proposal: Proposal, plan: Plan, products: Sequence[ProductChange]
) -> bool:
    """Return whether a plan does only what the proposal's preview shows. `products` are from the plan's receipt."""
    if history.entry(known.tx, proposal.entry).edition == edition.EDITION:
        is_as_shown = _has_the_lines_shown(known, proposal.preview.products, products)
    else:  # another edition of the rules tells the same result by other events
        is_as_shown = _changed_states(proposal.preview.products) == _changed_states(products)
    return is_as_shown and _has_the_figures_shown(known, proposal, plan)


def whole_folders(filings: Iterable[Filed]) -> Merged:
    """Return folders in the form in which `families` takes them, each with its files."""
    merged = Merged()
    for filed in filings:
        merged.folders[filed.key] = filed.folder
        if filed.folder and filed.files:
            merged.stated[filed.key] = [Stated(filed.folder[0], file) for file in filed.files]
    return merged


def _has_the_lines_shown(
    known: KnownLedger, shown: Sequence[ProductChange], products: Sequence[ProductChange]
) -> bool:
    """Return whether each event that changes is in the preview, and each product ends up as it does there."""
    previewed = {product.code: product for product in shown}
    for product in products:
        preview = previewed.pop(product.code, None)
        if preview is None or preview.after != product.after:
            return False
        if counted(product.added) - counted(preview.added):
            return False
        if counted(product.superseded) - counted(preview.superseded):
            return False
    return all(_last_state(known, code) == preview.after for code, preview in previewed.items())


def _last_state(known: KnownLedger, code: str) -> ProductStatus | None:
    periods = load_periods(known, code)
    return periods[-1].state if periods else None


def _changed_states(products: Iterable[ProductChange]) -> dict[str, ProductStatus | None]:
    """Return the last state of each product whose terms or status change. Their evidence does not count."""
    states = {}
    for product in products:
        after = _without_evidence(product.after)
        if after != _without_evidence(product.before):
            states[product.code] = after
    return states


def _without_evidence(state: ProductStatus | None) -> ProductStatus | None:
    return state.changed({"evidence": None, "version_evidence": {}}) if state else None


def _has_the_figures_shown(known: KnownLedger, proposal: Proposal, plan: Plan) -> bool:
    """Return whether each event that changes now would have changed then, down to its last figure.

    The preview has events only as sentences, which may have been reworded since. So they are decided again.
    """
    amended = [change.family for change in plan.changes if change.amendments]
    if not amended:
        return True
    keys = {key for family in amended for key in (*family.on_file, *family.merged.folders)}
    filings = [
        filed
        for filed in proposals.stated_folders(known.tx, proposal)
        if filed.key in keys or list_of(filed.key) == WholeList.list_name
    ]
    at_proposal = KnownLedger(known.tx, proposal.entry)
    then = decided_changes(families(at_proposal, [], correct=False, replaced=whole_folders(filings)))
    for code, now in decided_changes(amended).items():
        shown = then.get(code, EventChanges([], []))
        if not (_are_among(now.added, shown.added) and _are_among(now.superseded, shown.superseded)):
            return False
    return True


def _are_among(events: list[Event], others: list[Event]) -> bool:
    comparable = list(map(_without_last_seen, others))
    return all(_without_last_seen(event) in comparable for event in events)


def _without_last_seen(event: Event) -> Event:
    """Return an event without the day of the last list that had its product.

    Each list that is approved meanwhile moves that day, and the product ends as it would have.
    """
    return event.model_copy(update={"last_seen": None}) if isinstance(event, Discontinued) else event
