"""The words of pages. Messages are written once, for the command line too, so here their options and keys go."""

import re
from typing import get_args

from exday.domain.actions.kinds import Kind
from exday.domain.actions.terms import Distributed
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
# The label of the field that stands for each option.
LABELS = {declared.flag: declared.label for declared in DECLARED.values()} | {
    "--underlying": "Share's ISIN",
    "--decimal": "Decimal mark",
    "--ignore-column": "Columns to pass over",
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
_ARGUMENT = r"(?: (?:\w*=\w+|[A-Z]+\b|dmy|mdy|point|comma))?"
_PARTS = re.compile(
    r"(?P<quoted>(?<!\w)'[^']*'(?!\w))"
    r"|`exday (?P<command>[a-z-]+)[^`]*`"
    r"|(?P<correction>with --correct --reason)"
    rf"|(?P<with_>with )?(?<![\w-])(?P<option>--[a-z][a-z-]+){_ARGUMENT}"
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


def plainly(message: object) -> str:
    """A message with pages for its commands, fields for its options and words for its keys. Quotations stay."""
    return _PARTS.sub(_in_words, str(message))


def _in_words(found: re.Match[str]) -> str:
    if command := found["command"]:
        if command not in _PAGES:
            return f"the command “exday {command}”"
        starts_a_sentence = found.string[: found.start()].rstrip()[-1:] in ("", ".")
        return f"{'The' if starts_a_sentence else 'the'} page “{_PAGES[command]}”"
    if found["correction"]:
        return "as a correction, with a reason"
    if option := found["option"]:
        field = LABELS.get(option) or label(option[2:].replace("-", "_"))
        return f"{'under ' if found['with_'] else ''}“{field}”"
    if found["key"] in _KEYS:
        return words(found["key"])
    return f"“{found['word']}”" if found["word"] else found[0]
