"""The forms that write: what each asks, and what it has the ledger do. `writing` previews and confirms them all."""

import json
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, get_args

from exday.api import Ledger
from exday.domain.actions.catalogue import KINDS
from exday.domain.actions.kinds import Kind
from exday.domain.actions.terms import UNKNOWN
from exday.domain.entered import NeededValue
from exday.domain.errors import NotFound, Problem, Refused, quoted
from exday.domain.facts.lists import STORED_LISTS
from exday.domain.state import ProductType
from exday.intake.entering.on_record import OnRecord
from exday.ledger.receipt import Receipt
from exday.readers.formats.cells import pairs
from exday.readers.formats.document import Document
from exday.web.desk.forms import (
    CORRECT,
    PASTE,
    READING,
    REASON,
    TYPED,
    WHAT_A_PAGE_LACKS,
    Field,
    Form,
    Values,
    choices,
    documents,
    hidden,
    read_options,
)
from exday.web.desk.steps import (
    OF_A_FUTURE,
    VALUE_FIELDS,
    changed_values,
    fields_for,
    term_field,
    values_sent,
)
from exday.web.rendering import link
from exday.web.sessions import SentForm
from exday.writers.facts_template import MEANINGS, keys_of_kind
from exday.writers.wording import words

Signed = dict[str, Any]  # by, reason, dry_run and confirms


class Writing(NamedTuple):
    """`on_record` gives the values that a form starts from. One that comes back unchanged is not stated again."""

    form: Callable[[Ledger, Values], Form]
    write: Callable[[Ledger, SentForm, Signed], Receipt]
    on_record: Callable[[Ledger, Values], Values] = lambda ledger, values: {}


def _title(ledger: Ledger, name: str) -> str:
    line = ledger.action(name)
    return f"{line.company or line.underlying}: {words(line.kind)}" if line else name


def _record_form(ledger: Ledger, values: Values) -> Form:
    fields = [
        PASTE,
        Field(
            "files", "Or drop files here", "pages, notices, circulars, product lists, price files", "files"
        ),
        Field(
            "each", "Make each file an entry of its own", "A refused file then holds back no other.", "check"
        ),
        *WHAT_A_PAGE_LACKS,
        Field(
            "currency", "Currency", "such as EUR", is_rare=True, question="In which currency do they trade?"
        ),
        Field("as_of", "As of", "the day of a product list", "date", is_rare=True),
        Field(
            "whole_list",
            "It is Eurex's whole list",
            "Products that it lacks have ended.",
            "check",
            is_rare=True,
        ),
        *READING,
        CORRECT,
        replace(REASON, hint="Only a correction needs one."),
    ]
    others = (
        ("Type a new action", "/new"),
        ("Type a product's terms", "/terms"),
        ("Pull reference data", "/pull"),
        ("Retract a fact", "/retract"),
    )
    return Form(
        "/record", "Record a page or files", fields, links=[(text, link(path)) for text, path in others]
    )


def files_to_record(sent: SentForm) -> list[Document]:
    files = documents(sent)
    if not files:
        raise Refused(Problem("There is nothing to record. Paste a page, or choose files.", key="text"))
    return files


def _record(ledger: Ledger, sent: SentForm, signed: Signed) -> Receipt:
    files = files_to_record(sent)
    return ledger.record(
        *files, correct="correct" in sent.values, options=read_options(sent.values), **signed
    )


def _kind(word: str) -> Kind:
    if word not in KINDS:
        raise NotFound(f"{quoted(word)} is no kind of action.")
    return word


def _new_form(ledger: Ledger, values: Values) -> Form:
    kind = _kind(values.get("kind", ""))
    needed, others = keys_of_kind(kind)
    usual = ("company", "regular_dividend", "r_factor", "method", "distributed_price", "new_underlying")
    fields = [
        hidden("kind"),
        *map(term_field, needed),
        *(term_field(key, is_rare=key not in usual) for key in others),
        Field("successor_size", "Successor's size", "if a new future follows", is_rare=True),
        Field("successor_code", "Successor's code", "if it is known", is_rare=True),
        Field("terms", "The terms are not announced yet", type="check"),
        replace(CORRECT, is_rare=True),
        replace(REASON, hint="Only a correction needs one.", is_rare=True),
    ]
    return Form("/new", f"New {words(kind)}", fields)


def _new(ledger: Ledger, sent: SentForm, signed: Signed) -> Receipt:
    values = sent.values
    action: dict[str, Any] = {key: values[key] for key in ("kind", *MEANINGS) if key in values}
    if "terms" in values:
        action["terms"] = UNKNOWN
    if {"successor_size", "successor_code"} & values.keys():
        size, code = values.get("successor_size"), values.get("successor_code")
        action["successors"] = [{"type": "future", "contract_size": size, "code": code}]
    return ledger.record(
        Document(TYPED, json.dumps({"action": [action]}).encode()), correct="correct" in values, **signed
    )


_PRODUCT_FIELDS = [
    Field("code", "Product's code", "Eurex's, such as ALVF"),
    Field("type", "Type", "", "select", choices(*get_args(ProductType))),
    Field("currency", "Currency", "such as EUR; GBX for pence"),
    Field("contract_size", "Contract size", "before the action; of an option, the standard size"),
    Field("underlying", "Share's ISIN"),
    Field("name", "Company's name"),
]


def _terms_form(ledger: Ledger, values: Values) -> Form:
    links = [("Record a list of products instead", link("/record"))]
    return Form("/terms", "A product's terms", _PRODUCT_FIELDS, links=links)


def _terms(ledger: Ledger, sent: SentForm, signed: Signed) -> Receipt:
    product = {field.name: sent.values[field.name] for field in _PRODUCT_FIELDS if field.name in sent.values}
    return ledger.record(Document(TYPED, json.dumps({"product": [product]}).encode()), **signed)


def _action_meant(ledger: Ledger, name: str) -> str | None:
    """Return the action of an id, or the only one of a company.

    None for a product, and for a company with several actions: the values that are sent decide then.
    """
    if ledger.action(name):
        return name
    sheets = ledger.replay(name)  # refuses a name that the ledger does not know
    if len(sheets) != 1 or any(product.code == name.upper() for product in sheets[0].products):
        return None
    return sheets[0].action


def _asked(entered: OnRecord, product: str | None) -> list[NeededValue]:
    """Return the values of one future, else those of the action itself."""
    if product:
        return [NeededValue(name, product) for name in OF_A_FUTURE]
    needed, optional = keys_of_kind(entered.kind)
    terms = [key for key in (*needed, *optional) if key not in ("underlying", "ex_date", "id")]
    others = [value for value in entered.values if value.name not in (*OF_A_FUTURE, "terms")]
    return [*others, *(NeededValue("terms", key) for key in terms)]


def _enter_on_record(ledger: Ledger, values: Values) -> Values:
    action = _action_meant(ledger, values.get("name", ""))
    if action is None:
        return {}
    entered = ledger.entered(action)
    return {
        fields_for(value)[0].name: entered.values.get(value, "")
        for value in _asked(entered, values.get("product"))
    }


def _enter_fields(entered: OnRecord, product: str | None) -> list[Field]:
    fields = []
    for value in _asked(entered, product):
        is_rare = value.name in ("terms", "official_price") and not entered.values.get(value)
        fields += [replace(field, is_rare=is_rare) for field in fields_for(value, entered.close_currency)]
    return fields


def _enter_form(ledger: Ledger, values: Values) -> Form:
    name, product = values.get("name", ""), values.get("product")
    action = _action_meant(ledger, name)
    title = f"Correct {_title(ledger, action or name)}"
    if product:
        title += f", {product}"

    def form(fields: list[Field], intro: str) -> Form:
        return Form(
            "/enter", title, [hidden("name"), hidden("product"), *fields, CORRECT, REASON], intro=intro
        )

    if action is None:
        return form(VALUE_FIELDS, "Fill in what is wrong. An empty field changes nothing.")
    entered = ledger.entered(action)
    intro = "The fields show what is on record. Change what is wrong. Emptying a field changes nothing."
    links = [
        (f"The successor and the end of {code}", link("/enter", name=action, product=code, correct="true"))
        for code in entered.futures
        if code != product
    ]
    return replace(form(_enter_fields(entered, product), intro), links=links)


def _enter(ledger: Ledger, sent: SentForm, signed: Signed) -> Receipt:
    values = sent.values
    given = values_sent(changed_values(values, _enter_on_record(ledger, values)))
    if not any(given.values()):
        raise Refused("There is nothing to store. Fill in a field, or change one.")
    name, product = values.get("name", ""), values.get("product") or None
    return ledger.enter(name, product=product, correct="correct" in values, **given, **signed)


_RETRACTABLE = {
    "close": "a closing price",
    "series": "a day's open interest or prices",
    "product": "a product's terms",
    "published": "Eurex's figures for a product",
    "introduction": "a successor's first day",
    "discontinuation": "a discontinuation",
    "suspension": "a suspension",
    "cancellation": "an action's cancellation",
    "acceptance": "the acceptance of a break",
    "whole_list": "a day's whole list of products",
}
# The keys that each field may stand for, of which a list has one at most.
_KEYS_OF_FIELD = {
    "code": ("product", "code"),
    "underlying": ("underlying",),
    "date": ("date", "as_of"),
    **{name: (name,) for name in ("action", "expiry", "call_put", "strike")},
}
_FIELD_NEEDED = {
    "close": "underlying",
    "cancellation": "action",
    "whole_list": "date",
}  # the others need a code


_WHAT_TO_RETRACT = "What should no longer count?"
_RETRACT_INTRO = (
    "What you retract no longer counts. The ledger keeps it, and what it answered while it did count."
)


def _retract_form(ledger: Ledger, values: Values) -> Form:
    what = values.get("what", "")
    if what and what not in _RETRACTABLE and ledger.action(what):
        return _retract_action_form(ledger, what)
    return _retract_fact_form()


def _retract_action_form(ledger: Ledger, action: str) -> Form:
    on_record = ledger.entered(action).values
    keys = [
        key
        for key in MEANINGS
        if on_record.get(NeededValue("terms", key)) and key not in ("id", "underlying")
    ]
    only = Field("only", _WHAT_TO_RETRACT, "", "select", choices(*keys, empty="the whole action"))
    return Form(
        "/retract", f"Retract {_title(ledger, action)}", [hidden("what"), only, REASON], intro=_RETRACT_INTRO
    )


def _retract_fact_form() -> Form:
    fields = [
        Field(
            "what", _WHAT_TO_RETRACT, "Retract an action from its page.", "select", [*_RETRACTABLE.items()]
        ),
        Field("code", "Product's code", "for a fact about one product"),
        Field("underlying", "Share's ISIN", "for a closing price"),
        Field("date", "Day", "for prices, open interest or a whole list", "date"),
        Field("action", "Action", "its id, for Eurex's figures or a cancellation", is_rare=True),
        Field("expiry", "Expiry", "of one series, such as 2019-06", is_rare=True),
        Field("call_put", "Call or put", "", "select", [("", ""), ("C", "call"), ("P", "put")], is_rare=True),
        Field("strike", "Strike", is_rare=True),
        REASON,
    ]
    return Form("/retract", "Retract a fact", fields, intro=_RETRACT_INTRO)


def _retract(ledger: Ledger, sent: SentForm, signed: Signed) -> Receipt:
    values, what = sent.values, sent.values.get("what", "")
    where: dict[str, Any] = dict(pairs(values.get("where", "").split()))
    if what in STORED_LISTS:
        where |= _keys_in_fields(what, values, has_other_keys=bool(where))
    return ledger.retract(what, where, only=re.findall(r"\w+", values.get("only", "")), **signed)


def _keys_in_fields(list_name: str, values: Values, *, has_other_keys: bool) -> dict[str, str]:
    """Return the keys of a fact that the form's fields give. Refuse a field that does not fit, or an empty form."""
    key_of_field: dict[str, str] = {}
    for field, keys in _KEYS_OF_FIELD.items():
        for key in keys:
            if key in STORED_LISTS[list_name].model_fields:
                key_of_field.setdefault(field, key)
    filled = [field for field in _KEYS_OF_FIELD if field in values]
    if stray := [field for field in filled if field not in key_of_field]:
        raise Refused(*(Problem("Leave this empty for that kind of fact.", key=field) for field in stray))
    if not (filled or has_other_keys):
        raise Refused(Problem("Say which one is meant.", key=_FIELD_NEEDED.get(list_name, "code")))
    return {key_of_field[field]: values[field] for field in filled}


def _accept_form(ledger: Ledger, values: Values) -> Form:
    name, product = values.get("name", ""), values.get("product")
    breaks = [str(break_) for break_ in ledger.breaks(name) if not product or break_.product == product]
    intro = " ".join([*breaks[:5], "Accepting changes no size. Other figures open the break again."])
    fields = [hidden("name"), hidden("product"), replace(REASON, label="Why may the difference stand?")]
    return Form("/accept", f"Accept the break of {product or name}", fields, intro=intro)


def _accept(ledger: Ledger, sent: SentForm, signed: Signed) -> Receipt:
    return ledger.accept(sent.values.get("name", ""), product=sent.values.get("product"), **signed)


def _four_eyes_form(ledger: Ledger, values: Values) -> Form:
    if values.get("switch") == "off":
        title, intro = "Switch four eyes off", "This needs a second person's approval too."
    else:
        title = "Switch four eyes on"
        intro = "Every change will then wait for a second person's approval, and so will switching off again."
    return Form("/four-eyes", title, [hidden("switch"), REASON], intro=intro)


def _four_eyes(ledger: Ledger, sent: SentForm, signed: Signed) -> Receipt:
    return ledger.four_eyes(sent.values.get("switch") != "off", **signed)


def _pull_form(ledger: Ledger, values: Values) -> Form:
    names = Field("names", "Codes or ISINs", "Leave it empty for the whole product list.")
    intro = "This asks Eurex, with the key that the service was started with."
    return Form("/pull", "Pull Eurex's reference data", [names, CORRECT, REASON], intro=intro)


def _pull(ledger: Ledger, sent: SentForm, signed: Signed) -> Receipt:
    names = re.findall(r"\w+", sent.values.get("names", ""))
    return ledger.pull(*names, correct="correct" in sent.values, **signed)


def _upgrade_form(ledger: Ledger, values: Values) -> Form:
    intro = "One entry supersedes what today's rules decide otherwise."
    return Form("/upgrade", "Upgrade to today's rules", [], intro=intro)


def _upgrade(ledger: Ledger, sent: SentForm, signed: Signed) -> Receipt:
    return ledger.upgrade(by=signed["by"], dry_run=signed["dry_run"])


WRITINGS = {
    "/record": Writing(_record_form, _record),
    "/new": Writing(_new_form, _new),
    "/terms": Writing(_terms_form, _terms),
    "/enter": Writing(_enter_form, _enter, _enter_on_record),
    "/retract": Writing(_retract_form, _retract),
    "/accept": Writing(_accept_form, _accept),
    "/four-eyes": Writing(_four_eyes_form, _four_eyes),
    "/pull": Writing(_pull_form, _pull),
    "/upgrade": Writing(_upgrade_form, _upgrade),
}
