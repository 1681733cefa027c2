"""An action's futures, and which of them a value is for."""

from exday.domain.advice import Message, Option
from exday.domain.errors import Problem, Refused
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


def named_future(draft: Draft) -> str | None:
    """Return the present code of the action's future that the user named, if they named one."""
    code = draft.summary.action.new_codes.get(draft.code or "", draft.code)
    futures = futures_of(draft)
    if code in futures:
        return code
    if draft.is_for_one_product:
        message = Message(
            Option("product"),
            f" is {draft.code}, which is no future of the action. Its futures are: {', '.join(futures) or 'none'}.",
        )
        raise Refused(Problem(message, key="product"))
    return None
