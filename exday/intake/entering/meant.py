"""Which of an action's products a value is for, in `exday enter` and in a what-if.

A value is for the product whose code stands before it, else for the one that the user named, else for all that it
fits. If the named product cannot take the value, it is refused. It never goes to other products instead.
"""

from collections.abc import Collection
from typing import Any

from exday.domain.advice import Message, Option
from exday.domain.entered import DECLARED
from exday.domain.errors import Problem, Refused, quoted
from exday.intake.entering.draft import Draft, Named, named_values, products_of
from exday.intake.entering.futures import futures_of


def only_for(draft: Draft, product: str) -> Named:
    """Return a product that is named beside the action. No value is for another."""
    code = product.strip().upper()
    old_codes = {new: old for old, new in draft.summary.action.new_codes.items()}
    codes = sorted({*products_of(draft), *old_codes})
    if code not in codes:
        raise Refused(Problem(_is_none_of(quoted(code), "product", codes), key="product"))
    return Named(old_codes.get(code, code), DECLARED.keys(), is_only=True)


def entered_under(code: str) -> Named:
    """Return a code that stands for its action in `exday enter`. A plain yes or no still speaks for all products."""
    return Named(code, DECLARED.keys() - {"open_interest"})


def assumed_under(code: str) -> Named:
    """Return a code that stands for its action in a what-if. All but its own terms are assumed for all products."""
    return Named(code, ("size", "currency"))


def named_product(draft: Draft) -> str | None:
    """Return the named product that the value is for, by its code before the action."""
    return _named_among(draft, products_of(draft), "product")


def named_future(draft: Draft) -> str | None:
    """Return the named future that the value is for, by its code after the action.

    An option's or a successor's code, in place of the action, names no future. It only finds the action.
    """
    futures = futures_of(draft)
    if draft.is_for_one_product or not _codes_of_named(draft).isdisjoint(futures):
        return _named_among(draft, futures, "future")
    return None


def _named_among(draft: Draft, codes: Collection[str], what: str) -> str | None:
    if draft.code is None:
        return None
    for code in codes:
        if code in _codes_of_named(draft):
            return code
    raise Refused(Problem(_is_none_of(draft.code, what, codes), key="product"))


def _codes_of_named(draft: Draft) -> set[str]:
    """Return the named product's code, and its other one if the action gives it a new code."""
    for old, new in draft.summary.action.new_codes.items():
        if draft.code in (old, new):
            return {old, new}
    return {draft.code} if draft.code else set()


def _is_none_of(code: str, what: str, codes: Collection[str]) -> str:
    return f"{code} is no {what} of the action. Its {what}s are: {', '.join(codes) or 'none'}."


def values_by_product(draft: Draft, given: object) -> dict[str | None, Any]:
    """Return the values by the products that they are for. One that is for all the others is under None."""
    pairs = named_values(given)
    values = dict(pairs)
    if None in values and (draft.is_for_one_product or draft.code not in values):
        values[named_product(draft)] = values.pop(None)
    if len(values) < len(pairs):
        raise Refused(Message(draft.option, " has two values for one product. Keep the right one."))
    products = products_of(draft)
    if strangers := sorted(code for code in values if code and code not in products):
        raise Refused(
            f"The action does not reach {', '.join(strangers)}. Its products are: {', '.join(products) or 'none'}."
        )
    for code in filter(None, values):
        if is_ruled_out(draft, code):
            raise Refused(
                Message(
                    Option("product"), f" is {draft.code}, but this value is for {code}. Keep one of them."
                )
            )
    return values


def is_ruled_out(draft: Draft, code: str) -> bool:
    """Return whether the values are only for another product."""
    return draft.named is not None and draft.named.is_only and draft.named.code != code
