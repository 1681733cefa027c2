"""The form for each next step of an action, and for its terms."""

import re
from collections.abc import Sequence
from dataclasses import replace

from exday.projections.next_steps import NextStep
from exday.projections.trail import words
from exday.web.desk.forms import Field
from exday.writers.facts_template import MEANINGS

_FIELDS: dict[str, list[Field]] = {
    "ex_date": [Field("ex_date", "Ex date", "the first day without the entitlement", "date")],
    "closing_price": [Field("close", "Closing price", "of the share on the last cum day")],
    "official_price": [Field("official_price", "Official price", "of the last cum day, for group IT21")],
    "open_interest": [Field("open_interest", "Open interest", "yes, no, or CODE=yes CODE=no CODE=COUNT")],
    "successor": [Field("successor", "Successor", "the new future's code, or CODE=SIZE")],
    "introduction": [Field("successor_starts", "Successor starts", "as in Eurex's circular", "date")],
    "open_interest_ends": [
        Field("open_interest_ends", "Open interest ends", "the first close without any", "date")
    ],
    "discontinuation": [Field("discontinued", "Discontinued", "as in Eurex's circular", "date")],
}
STEP_FIELDS = [field for fields in _FIELDS.values() for field in fields]


def term_field(key: str, *, is_rare: bool = False) -> Field:
    return Field(
        key,
        "R" if key == "r_factor" else words(key).capitalize().replace("isin", "ISIN"),
        MEANINGS.get(key, ""),
        is_rare=is_rare,
    )


def step_forms(steps: Sequence[NextStep]) -> list[tuple[str, list[Field]]]:
    """The name to enter under, with its fields: one form for the action, and one for each future that ends."""
    forms: dict[str, list[Field]] = {}
    for step in steps:
        fields = forms.setdefault(
            step.codes[0] if step.need in ("open_interest_ends", "discontinuation") else step.action, []
        )
        fields += _FIELDS["successor"] if "--successor CODE" in step.command else []
        fields += [
            *_FIELDS.get(step.need, []),
            *map(term_field, re.findall(r"--set (\w+)=VALUE", step.command)),
        ]
        if baskets := re.findall(r"--close (\w+)=PRICE", step.command):
            fields[-1] = replace(
                fields[-1], hint=f"the share's, then {' '.join(f'{isin}=PRICE' for isin in baskets)}"
            )
    return [(name, list(dict.fromkeys(fields))) for name, fields in forms.items() if fields]
