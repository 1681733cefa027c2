"""The what-if form of one action: the fields of its kind, filled with the values on record."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from fastapi import Response

from exday.api import Ledger
from exday.domain.entered import NeededValue
from exday.domain.errors import NotFound, Refused
from exday.intake.entering.on_record import OnRecord
from exday.projections.questions.action_lines import ActionLine
from exday.readers.facts.parsers import NUMERIC_TERMS
from exday.web.desk.forms import Field, Form, Values, choices, hidden, show
from exday.web.desk.steps import OF_A_FUTURE, VALUE_FIELDS, changed_values, fields_for, term_field
from exday.web.rendering import link
from exday.web.sessions import SentForm
from exday.writers.facts_template import keys_of_kind
from exday.writers.wording import words

FIRST_FORM = Form(
    "/what-if",
    "What if",
    [
        Field("action", "Action", "the company's name, or a product's code"),
        Field("known_at", "Known at", "an entry or a time", is_rare=True),
    ],
    "Continue",
    "Choose an action, and then change its values. Nothing is stored.",
    writes=False,
)
SPAN = (
    Field("sweep_from", "Sweep from", "the lowest value to try", is_rare=True),
    Field("sweep_to", "Sweep to", "the highest", is_rare=True),
    Field("sweep_step", "In steps of", "such as 5", is_rare=True),
)
_FORMS_REMEMBERED = 64
_ANY_FIELD = [*VALUE_FIELDS, *map(term_field, NUMERIC_TERMS)]


class Asked(NamedTuple):
    """A form as it was sent. Only the values that were `changed` are assumed; the others stay facts."""

    form: Form
    on_record: Values
    changed: Values

    def show(self, refused: Refused | None = None, **more: Any) -> Response:
        sent = SentForm(self.form.path, self.on_record | self.changed, [])
        return show(self.form, sent, refused, unchanged=self.on_record.keys() - self.changed.keys(), **more)


def asked_of(ledger: Ledger, line: ActionLine, sent: Values) -> Asked:
    """Return the action's form, with its values on record and those of `sent` that differ from them."""
    filled = _with_further_fields(_filled_fields(ledger, line, sent), sent)
    fields = [field for field, _ in filled]
    on_record: Values = {}
    if "known_at" not in sent:  # today's values say nothing of an earlier entry
        on_record = {field.name: value for field, value in filled if value}
    changed = changed_values(sent, on_record) | {"action": line.action}
    return Asked(_form(line, fields, sent.get("known_at")), on_record, changed)


def _with_further_fields(filled: list[tuple[Field, str]], sent: Values) -> list[tuple[Field, str]]:
    """Return the fields, and one more for each value in the address that has none.

    A field for all products, such as `size`, replaces those for single products, such as `size:ABCF`.
    """
    names = {field.name for field, _ in filled}
    further = [field for field in _ANY_FIELD if field.name in sent and field.name not in names]
    replaced = {field.name for field in further}
    kept = [(field, value) for field, value in filled if field.name.partition(":")[0] not in replaced]
    return kept + [(field, "") for field in further]


def _form(line: ActionLine, fields: list[Field], known_at: str | None) -> Form:
    terms = [field.name for field in fields if field.name in NUMERIC_TERMS]
    intro = "Change what should be otherwise. Nothing is stored, and an empty field stays as it is on record."
    return Form(
        FIRST_FORM.path,
        f"What if: {line.company or line.underlying}, {words(line.kind)}",
        [
            hidden("action"),
            hidden("known_at"),
            *fields,
            Field("on", "Compare on", "if empty, the day when the timelines part", "date"),
            Field("never", "Instead: it never happens", type="check"),
            Field("product", "Only for the product", "its code; else the values are for all", is_rare=True),
            Field(
                "sweep_term",
                "Try a range of",
                "",
                "select",
                choices(*terms, empty="closing price"),
                is_rare=True,
            ),
            *SPAN,
        ],
        "Simulate",
        f"The ledger is taken as known at {known_at}. {intro}" if known_at else intro,
        writes=False,
        links=[
            ("Start again", link(FIRST_FORM.path, action=line.action, known_at=known_at)),
            ("Another action", link(FIRST_FORM.path)),
        ],
    )


def _filled_fields(ledger: Ledger, line: ActionLine, sent: Values) -> list[tuple[Field, str]]:
    """Return each field of this action, with its value on record."""
    last_entry = ledger.entry_at(None)
    try:
        entered = _entered(ledger, line.action, last_entry.digest if last_entry else "")
    except NotFound:  # it was known at an earlier entry, and has been retracted since
        return [(field, "") for field in _ANY_FIELD]
    return [*_up_to_the_ex_date(entered), *_of_the_futures(entered, sent.get("product"))]


@lru_cache(_FORMS_REMEMBERED)
def _entered(ledger: Ledger, action: str, digest: str) -> OnRecord:
    """Return an action's values on record. Finding them decides its family, and each result repeats the form.

    The ledger's `digest` is part of the key, so nothing that is remembered can be out of date.
    """
    return ledger.entered(action)


def _up_to_the_ex_date(entered: OnRecord) -> Iterator[tuple[Field, str]]:
    needed, optional = keys_of_kind(entered.kind)
    terms = [NeededValue("terms", key) for key in (*needed, *optional) if key in NUMERIC_TERMS]
    others = [value for value in entered.values if value.name not in (*OF_A_FUTURE, "terms")]
    for value in (*terms, *others):
        text = entered.values.get(value, "")
        for field in fields_for(value, entered.close_currency):
            yield replace(field, is_rare=_is_rare(value, text, needed)), text


def _is_rare(value: NeededValue, on_record: str, needed_terms: list[str]) -> bool:
    """Return whether a value's field is folded away."""
    if value.name == "terms":
        return not on_record and value.of not in (*needed_terms, "regular_dividend")
    if value.name in ("size", "currency"):
        return bool(on_record)
    return value.name == "official_price" and not on_record


def _of_the_futures(entered: OnRecord, product: str | None) -> Iterator[tuple[Field, str]]:
    """Yield the fields that speak for all futures. Where their values differ, the hint has them."""
    futures = [code for code in entered.futures if code == (product or "").upper()] or entered.futures
    if not futures:
        return
    for name in OF_A_FUTURE:
        field, *further = fields_for(NeededValue(name))
        field = replace(field, is_rare=name == "successor")
        texts = {code: entered.values[NeededValue(name, code)] for code in futures}
        if len(set(texts.values())) == 1:
            yield field, texts[futures[0]]
        else:
            each = ", ".join(f"{text} for {code}" for code, text in texts.items() if text)
            yield replace(field, hint=f"on record: {each}"), ""
        for other in further:
            yield replace(other, is_rare=True), ""
