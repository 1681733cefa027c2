"""An action's futures, and which of them need a step."""

from exday.domain.state import ProductStatus
from exday.intake.entering.draft import Draft, state_before
from exday.projections.views.next_steps import Need, steps_in


def futures_of(draft: Draft) -> dict[str, ProductStatus]:
    """Return the action's futures as it found them, by the codes that they have once it has taken effect."""
    new_codes, futures = draft.summary.action.new_codes, {}
    for code in draft.summary.products:
        state = state_before(draft, code)
        if state and state.type not in ("option", None):
            futures[new_codes.get(code, code)] = state
    return dict(sorted(futures.items()))


def needing(draft: Draft, need: Need) -> list[str]:
    """Return the action's products whose next step this is."""
    steps = [step for step in steps_in(draft.decision) if (step.action, step.need) == (draft.action_id, need)]
    return [code for step in steps for code in step.codes]
