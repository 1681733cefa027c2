"""The fields for an action's values, from their one declaration, and the values that a form sends back.

A field for one product, ISIN or term has that behind a colon in its name, such as `open_interest:HNRL`.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from exday.domain.entered import DECLARED, NeededValue
from exday.projections.views.next_steps import NextStep
from exday.web.desk.forms import Field, Values, choices
from exday.writers.facts_template import MEANINGS
from exday.writers.wording import label

OF_A_FUTURE = ("successor", "successor_starts", "open_interest_ends", "discontinued")
_SUCCESSOR_SIZE = Field("successor_size", "Its contract size", "if it is not that of the old future")
_YES_OR_NO = [("", "not known"), ("yes", "yes"), ("no", "no")]
_CURRENCY_WORDS = {"GBX": "GBX (pence)", "GBP": "GBP (pounds)"}
_CHOICES = {"method": choices("ratio", "basket"), "cash_per": choices("old_share", "new_share")}


class StepForm(NamedTuple):
    """The fields for an action itself, or for one of its futures."""

    product: str | None
    fields: list[Field]


def term_field(key: str, *, is_rare: bool = False) -> Field:
    kind: Any = "select" if key in _CHOICES else "text"
    return Field(key, label(key), MEANINGS.get(key, ""), kind, _CHOICES.get(key, ()), is_rare)


def _price_hint(hint: str, currency: str | None) -> str:
    if currency is None:
        return hint
    return f"in {_CURRENCY_WORDS.get(currency, currency)}, {hint}"


def fields_for(value: NeededValue, currency: str | None = None) -> list[Field]:
    """Return the fields that ask for one value. `currency` is that of the share's price."""
    declared = DECLARED[value.name]
    name, text = value.name, declared.label
    if value.of and value.name not in OF_A_FUTURE:
        name, text = f"{name}:{value.of}", f"{text} of {value.of}"
    match declared.takes:
        case "terms":
            return [term_field(value.of)] if value.of else []
        case "yes_or_no":
            return [Field(name, text, declared.hint, "select", _YES_OR_NO)]
        case "code" if value.offered:
            hint = f"Most likely {value.offered}, which Eurex has listed since. Type it if that is right."
            return [Field(name, text, hint), _SUCCESSOR_SIZE]
        case "code":
            return [Field(name, text, declared.hint), _SUCCESSOR_SIZE]
        case "date":
            return [Field(name, text, declared.hint, "date")]
        case "size" | "currency":
            return [Field(name, text, declared.hint)]
        case "price" if value.of:
            return [Field(name, text, "on the last cum day")]
        case "price":
            return [Field(name, text, _price_hint(declared.hint, currency))]


VALUE_FIELDS = [field for name in DECLARED for field in fields_for(NeededValue(name))]


def step_forms(steps: Sequence[NextStep]) -> list[StepForm]:
    """Return one form for the action, and one for each of its futures."""
    forms: dict[str | None, dict[str, Field]] = {}
    for step in steps:
        for value in step.inputs:
            product = value.of if value.name in OF_A_FUTURE else None
            fields = fields_for(value, step.currency)
            forms.setdefault(product, {}).update({field.name: field for field in fields})
    return [StepForm(product, list(fields.values())) for product, fields in forms.items()]


def changed_values(sent: Values, on_record: Values) -> Values:
    """Return the values that differ from those on record. A successor's size brings its code along."""
    changed = {name: value for name, value in sent.items() if value != on_record.get(name)}
    if _SUCCESSOR_SIZE.name in changed and "successor" in sent:
        changed["successor"] = sent["successor"]
    return changed


def values_sent(sent: Mapping[str, str]) -> dict[str, Any]:
    """Return the filled fields of a form, as the arguments of `Ledger.enter` and `Scenario`."""
    filled = {key: value for key, value in sent.items() if value}
    values: dict[str, Any] = {}
    for key, value in filled.items():
        name, _, of = key.partition(":")
        if name == "successor" and _SUCCESSOR_SIZE.name in filled:
            of, value = value, filled[_SUCCESSOR_SIZE.name]  # as CODE=SIZE
        if name in DECLARED and name != "terms":
            given = f"{of}={value}" if of else value
            values[name] = [*values.get(name, ()), given] if DECLARED[name].may_repeat else given
    values["terms"] = {
        key: filled[key] for key in MEANINGS if key in filled and key not in (*DECLARED, "id", "underlying")
    }
    return values
