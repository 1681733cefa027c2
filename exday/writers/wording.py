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
# The keys and values that `worded` puts into words. Any other word with underscores may be a user's, and stays.
_KEYS = {
    *(key for model in (*LISTS.values(), Distributed) for key in model.model_fields),
    *get_args(Kind),
    *get_args(ProductType),
    *get_args(TradingStatus),
    *get_args(PublishedFigure),
    *get_args(EntryKind),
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
# What `worded` looks for in a text. The first that fits wins.
_NAME = re.compile(
    r"""
    (?<!\w) '[^']*' (?!\w)             # a user's value, which stays as it is
    | \b id\ =\ "(?P<id>[^"]*)"        # an id as a file states it
    | (?<![\w./\\-])                   # a word that may be a key, if it is no part of a path
      `? (?P<key>[a-z]+(?:_[a-z]+)+) `?
      (?![\w/\\-] | \.\w)              # or of a file's name
    | `(?P<word>[a-z]+)`               # a key of one word, which only its backticks show to be one
    """,
    re.VERBOSE,
)


def words(key: str) -> str:
    """Return what a key or one of our own values is called."""
    return _CALLED.get(key) or key.replace("_", " ")


def label(key: str) -> str:
    """Return the words of a key with a capital first. Unlike `capitalize`, this keeps "ISIN"."""
    text = words(key)
    return text[:1].upper() + text[1:]


def event_words(name: str) -> str:
    """Return "orders deleted" for "OrdersDeleted"."""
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
    """Return the label of an option's field. Where the command takes CODE=VALUE, each product has a field."""
    text = _LABELS.get(option.field) or label(option.field)
    example = option.examples[0] if option.examples else ""
    if "=" in example and option.field == option.name:
        return f"{text} of {example.partition('=')[0]}"
    return text


def _name_in_words(name: re.Match[str]) -> str:
    """Return the words for what `_NAME` found.

    Keys are what users write in their files, so messages, formulas and stored events have them as they are.
    """
    if name["id"]:
        return f"the id “{name['id']}”"
    if name["key"] in _KEYS:
        return words(name["key"])
    if name["word"]:
        return f"“{name['word']}”"
    return name[0]
