"""A what-if's values. Each is entered as `exday enter --correct` would, into a copy of the facts.

What is on record about the real action would win over an assumed one, so it is moved along or overruled.
Each such change gets a sentence.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from exday.domain.entered import DECLARED
from exday.domain.facts.dossier import Dossier
from exday.domain.facts.lists import Fact
from exday.domain.lifecycle.decision import Decision
from exday.intake.entering.draft import Draft, Named
from exday.intake.entering.meant import assumed_under, is_ruled_out, only_for
from exday.uses.what_if import assumed_end, assumed_inputs
from exday.uses.what_if.assuming import Assuming
from exday.uses.what_if.scenario import Scenario

# The values that need more than being entered.
_WAYS: dict[str, Callable[[Assuming, Any], None]] = {
    "ex_date": assumed_inputs.ex_date,
    "terms": assumed_inputs.terms,
    "currency": assumed_inputs.currency,
    "size": assumed_inputs.size,
    "close": assumed_inputs.close,
    "open_interest": assumed_inputs.open_interest,
    "successor": assumed_end.successor,
    "successor_starts": assumed_end.successor_starts,
    "open_interest_ends": assumed_end.open_interest_ends,
    "discontinued": assumed_end.discontinued,
}


class Assumed(NamedTuple):
    dossier: Dossier
    facts: list[Fact]  # those that the values became
    sentences: list[str]
    warnings: list[str]


def assume(dossier: Dossier, decision: Decision, action_id: str, scenario: Scenario) -> Assumed:
    """Return the facts with the scenario's values assumed for one action, and a sentence for each assumption.

    `decision` is what the facts give before that.
    """
    values = scenario.given()
    draft = Draft(dict(dossier), action_id, wins=True, assumes_sizes=True, given=values.keys())
    draft.start_from(decision)
    draft.named = _named(draft, scenario)
    assuming = Assuming(draft)
    # In the order of their declaration, since each value may depend on those before it.
    for name in DECLARED:
        draft.value_name = name
        if name == "currency":
            # The products that the scenario is not for get their terms now, or they would take its currency.
            assumed_inputs.standard_sizes(assuming, _ruled_out(draft))
        if name in values:
            _assume_one(assuming, name, values[name])
        if name == "size":
            # The others get the standard size only if the scenario has given them none.
            assumed_inputs.standard_sizes(assuming, set(draft.summary.products) - _ruled_out(draft))
    return Assumed(draft.dossier, assuming.facts, assuming.sentences, draft.warnings)


def _assume_one(assuming: Assuming, name: str, value: object) -> None:
    if name in _WAYS:
        _WAYS[name](assuming, value)
    else:
        assuming.as_entered(name, value)


def _named(draft: Draft, scenario: Scenario) -> Named | None:
    if scenario.product is not None:
        return only_for(draft, scenario.product)
    code = (scenario.action or "").strip().upper()
    return assumed_under(code) if draft.decision.events.get(code) else None


def _ruled_out(draft: Draft) -> set[str]:
    return {code for code in draft.summary.products if is_ruled_out(draft, code)}
