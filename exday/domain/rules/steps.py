"""An action as the plain steps that it consists of."""

from exday.domain.facts.lists import CASH_KINDS, Action, FiledStep


def steps_of(action: Action) -> list[FiledStep]:
    """Cash with a consolidation is two steps. A later step's cash is in the action's currency, unless it names one."""
    steps: list[FiledStep] = []
    for step in action.stated_steps:
        if step is not action:
            is_shared = action.cash_currency in (None, step.cash_currency) or step.cash_currency is None
            step = step.model_copy(
                update={
                    "cash_currency": step.cash_currency or action.cash_currency,
                    "fx_rate": step.fx_rate or (action.fx_rate if is_shared else None),
                }
            )
        is_pair = step.kind in CASH_KINDS and (
            step.old_shares or step.new_shares or step.cash_per == "new_share"
        )
        steps += _cash_and_consolidation(step) if is_pair else [step]
    return steps


def _cash_and_consolidation(step: FiledStep) -> list[FiledStep]:
    cash = step.model_copy(update=dict.fromkeys(("old_shares", "new_shares", "cash_per")))
    count = FiledStep(kind="consolidation", old_shares=step.old_shares, new_shares=step.new_shares)
    if step.cash_per != "new_share":
        return [cash, count]
    # The regular dividend is still paid on the old shares.
    regular = {key: getattr(step, key) for key in ("regular_dividend", "cash_currency", "fx_rate")}
    return [count.model_copy(update=regular), cash.model_copy(update={"regular_dividend": None})]
