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
    "breaks": "Work",
    "enter": "Actions",
    "history": "Products",
    "log": "Entries",
    "proposals": "Approvals",
    "reconcile": "Reconcile",
    "record": "Record",
    "replay": "Actions",
    "retract": "Retract",
    "status": "Products",
    "verify": "Verify",
}
# A quotation, a word that may be a key (but no part of a path or a file's name), or a name in backticks.
_NAME = re.compile(
    r"(?<!\w)'[^']*'(?!\w)"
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
        case Command(name=name):
            what = f"page “{_PAGES[name]}”" if name in _PAGES else f"command “exday {name}”"
            return f"The {what}" if starts_a_sentence else f"the {what}"
    raise NotImplementedError(type(advice))


def _field_label(option: Option) -> str:
    return _LABELS.get(option.field) or label(option.field)


def _name_in_words(name: re.Match[str]) -> str:
    """Keys are what users write in their files, so they stand as they are in messages, formulas and events."""
    if name["key"] in _KEYS:
        return words(name["key"])
    return f"“{name['word']}”" if name["word"] else name[0]
