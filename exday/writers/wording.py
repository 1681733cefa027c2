"""The words of pages: fields for a message's options, pages for its commands, and words for the keys of facts."""

import re
from typing import get_args

from exday.domain.actions.kinds import Kind
from exday.domain.actions.terms import Distributed
from exday.domain.advice import Advice, AsCorrection, Command, Option, With, parts_of
from exday.domain.entered import DECLARED
from exday.domain.facts.lists import LISTS, PublishedFigure
from exday.domain.state import ProductType, TradingStatus
from exday.projections.views.next_steps import NEED_WORDS
from exday.store.records.entries import EntryKind

# The keys that are more than their words with spaces.
_CALLED = {
    "r_factor": "R",
    "fx_rate": "exchange rate",
    "price_fx_rate": "exchange rate of the other share's price",
    "new_underlying": "new ISIN",
    "distributed_isin": "ISIN of the distributed share",
    "new_product_isins": "new product ISINs",
    "new_isin": "new ISIN",
    "has_open_interest": "open interest",
    "call_put": "call or put",
    "run_off": "run-off",
    "spin_off": "spin-off",
    "identity_change": "change of name or ISIN",
    "isin": "ISIN",
    "underlying": "share",
}
_KEYS = {
    *(key for model in (*LISTS.values(), Distributed) for key in model.model_fields),
    *(
        value
        for kind in (Kind, ProductType, TradingStatus, PublishedFigure, EntryKind)
        for value in get_args(kind)
    ),
    *NEED_WORDS,
    *DECLARED,
    "old_share",
    "new_share",
}
# The label of the field that stands for each option, where that is more than its words.
_LABELS = {declared.option.name: declared.label for declared in DECLARED.values()} | {
    "underlying": "Share's ISIN",
    "decimal": "Decimal mark",
    "ignore_column": "Columns to pass over",
    "successor_size": "Its contract size",
}
# The page that stands for each command.
_PAGES = {
    "actions": "Actions",
    "approve": "Approvals",
    "breaks": "Work",
    "enter": "Actions",
    "history": "Products",
    "log": "Entries",
    "new": "A product's terms",
    "proposals": "Approvals",
    "reconcile": "Reconcile",
    "record": "Record",
    "replay": "Actions",
    "retract": "Retract",
    "status": "Products",
    "verify": "Verify",
}
# A quotation, an id as a file states it, a word that may be a key (but no part of a path or a file's name), or a
# name in backticks.
_NAME = re.compile(
    r"(?<!\w)'[^']*'(?!\w)"
    r'|\bid = "(?P<id>[^"]*)"'
    r"|(?<![\w./\\-])`?(?P<key>[a-z]+(?:_[a-z]+)+)`?(?![\w/\\-]|\.\w)"
    r"|`(?P<word>[a-z]+)`"
)


def words(key: str) -> str:
    """What a key or one of our own values is called."""
    return _CALLED.get(key) or key.replace("_", " ")


def label(key: str) -> str:
    text = words(key)
    return text[:1].upper() + text[1:]


def event_words(name: str) -> str:
    return re.sub(r"(?<=.)(?=[A-Z])", " ", name).lower()


def worded(message: object) -> str:
    """Return a message, a figure's name or a formula as a page says it."""
    text = ""
    for part in parts_of(str(message)):
        if isinstance(part, str):
            text += _NAME.sub(_name_in_words, part)
        else:
            text += _advice_in_words(part, starts_a_sentence=text.rstrip()[-1:] in ("", "."))
    return text


def _advice_in_words(advice: Advice, *, starts_a_sentence: bool) -> str:
    match advice:
        case With():
            return f"under “{_field_label(advice)}”"
        case Option():
            return f"“{_field_label(advice)}”"
        case AsCorrection():
            return "as a correction, with a reason"
        case Command():
            what = _command_in_words(advice)
            return f"The {what}" if starts_a_sentence else f"the {what}"
    raise NotImplementedError(type(advice))


def _command_in_words(command: Command) -> str:
    """Return a command's page. That of `enter` has many forms, so its fields and their values say which is meant."""
    if command.name not in _PAGES:
        return f"command “exday {command.name}”"
    page = f"page “{_PAGES[command.name]}”"
    options = [argument for argument in command.arguments if isinstance(argument, Option)]
    if command.name != "enter" or not options:
        return page
    return f"{page} to fill in {' and '.join(map(_field_with_value, options))}"


def _field_with_value(option: Option) -> str:
    """Return a field's label, and the value for it. An example in capitals only stands for a value."""
    values = [example for example in option.examples if not example.isupper()]
    return f"“{_field_label(option)}” with {values[0]}" if values else f"“{_field_label(option)}”"


def _field_label(option: Option) -> str:
    """Where the command takes CODE=VALUE, a form has a field for each product."""
    text = _LABELS.get(option.field) or label(option.field)
    code, is_of_one_product, _ = "".join(option.examples[:1]).partition("=")
    return f"{text} of {code}" if is_of_one_product and option.field == option.name else text


def _name_in_words(name: re.Match[str]) -> str:
    """Keys are what users write in their files, so they stand as they are in messages, formulas and events."""
    if name["id"]:
        return f"the id “{name['id']}”"
    if name["key"] in _KEYS:
        return words(name["key"])
    return f"“{name['word']}”" if name["word"] else name[0]
