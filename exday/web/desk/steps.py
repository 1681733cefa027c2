"""The fields for an action's values, from their one declaration, and the values that a form sends back.

A field for one product, ISIN or term has that behind a colon in its name, such as `open_interest:HNRL`.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from exday.domain.entered import DECLARED, NeededValue
from exday.projections.next_steps import NextStep
from exday.projections.trail import words
from exday.web.desk.forms import Field
from exday.writers.facts_template import MEANINGS

_OF_A_FUTURE = ("successor", "successor_starts", "open_interest_ends", "discontinued")
_SUCCESSOR_SIZE = Field("successor_size", "Its contract size", "if it is not that of the old future")
_YES_OR_NO = [("", "not known"), ("yes", "yes"), ("no", "no")]


def term_field(key: str, *, is_rare: bool = False) -> Field:
    label = "R" if key == "r_factor" else words(key).capitalize().replace("isin", "ISIN")
    return Field(key, label, MEANINGS.get(key, ""), is_rare=is_rare)


def fields_for(value: NeededValue) -> list[Field]:
    """The fields that ask for one value."""
    declared = DECLARED[value.name]
    name, label = value.name, declared.label
    if value.of and value.name not in _OF_A_FUTURE:
        name, label = f"{name}:{value.of}", f"{label} of {value.of}"
    match declared.takes:
        case "terms":
            return [term_field(value.of)] if value.of else []
        case "yes_or_no":
            return [Field(name, label, declared.hint, "select", _YES_OR_NO)]
        case "code":
            return [Field(name, label, declared.hint), _SUCCESSOR_SIZE]
        case "date":
            return [Field(name, label, declared.hint, "date")]
        case "price":
            return [Field(name, label, "on the last cum day" if value.of else declared.hint)]


VALUE_FIELDS = [field for name in DECLARED for field in fields_for(NeededValue(name))]


def step_forms(steps: Sequence[NextStep]) -> list[tuple[str, list[Field]]]:
    """The name to enter under, with its fields: one form for the action, and one for each of its futures."""
    forms: dict[str, dict[str, Field]] = {}
    for step in steps:
        for value in step.inputs:
            name = value.of if value.of and value.name in _OF_A_FUTURE else step.action
            forms.setdefault(name, {}).update({field.name: field for field in fields_for(value)})
    return [(name, list(fields.values())) for name, fields in forms.items()]


def values_sent(sent: Mapping[str, str]) -> dict[str, Any]:
    """The filled fields of a form, as the arguments of `Ledger.enter` and `Scenario`."""
    filled = {key: value for key, value in sent.items() if value}
    values: dict[str, Any] = {}
    for key, value in filled.items():
        name, _, of = key.partition(":")
        if name == "successor" and _SUCCESSOR_SIZE.name in filled:
            of, value = value, filled[_SUCCESSOR_SIZE.name]
        if name in DECLARED and name != "terms":
            given = f"{of}={value}" if of else value
            values[name] = [*values.get(name, ()), given] if DECLARED[name].may_repeat else given
    values["terms"] = {
        key: filled[key] for key in MEANINGS if key in filled and key not in (*DECLARED, "id", "underlying")
    }
    return values
