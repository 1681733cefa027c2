"""The parser for each key of a fact. It follows from the key's type, so a new key needs nothing here."""

import datetime as dt
import re
from collections.abc import Callable
from decimal import Decimal
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from exday.domain.actions.kinds import Kind
from exday.domain.actions.terms import Distributed
from exday.domain.facts.lists import LISTS, Action, Successor
from exday.domain.state import ProductType
from exday.domain.values import Written
from exday.readers.formats import cells
from exday.readers.formats.cells import Conventions, Parser

_MODELS: tuple[type[BaseModel], ...] = (Distributed, Successor, *LISTS.values())
_TYPES = {name: field.rebuild_annotation() for model in _MODELS for name, field in model.model_fields.items()}
_NOT_ADJUSTED = re.compile(r"((regular|ordinary|cash|scrip|interim|final|optional)_)*dividend|scrip(_issue)?")


def _choices(annotation: Any) -> list[Any]:
    """Return the types that a key may have, other than None."""
    is_union = get_origin(annotation) in (Union, UnionType)
    return [
        choice for choice in (get_args(annotation) if is_union else [annotation]) if choice is not NoneType
    ]


def _bare(annotation: Any) -> Any:
    """A key's main type, without its limits."""
    main = _choices(annotation)[0]
    return _bare(get_args(main)[0]) if get_origin(main) is Annotated else main


NUMBER_KEYS = tuple(name for name, annotation in _TYPES.items() if _bare(annotation) in (Decimal, int))
DAY_KEYS = tuple(name for name, annotation in _TYPES.items() if _bare(annotation) is dt.date)
NUMERIC_TERMS = tuple(name for name in Action.model_fields if name in NUMBER_KEYS)


def parsers(c: Conventions, of_parts: Callable[[type[BaseModel]], Parser]) -> Callable[[str], Parser]:
    """Return a function that gives a key's parser. A file has few of the keys, so each is made on demand.

    `of_parts` gives the parser for a list of smaller facts, such as an action's successors.
    """
    scalars: dict[Any, Parser] = {
        Decimal: c.number,
        int: c.whole,
        dt.date: c.date,
        bool: cells.truth,
        Kind: _kind,
        ProductType: cells.product_type,
        Literal["C", "P"]: cells.call_put,
        Written.CODE: cells.code,
        Written.ISIN: cells.isin,
        Written.CURRENCY: cells.currency,
        Written.EXPIRY: c.expiry,
        Written.TEXT: cells.text,
        Written.PRICE: c.quote,
        Written.STRIKE: c.strike,
        Written.COUNT: c.count,
    }

    def parser(annotation: Any) -> Parser:
        main, *others = _choices(annotation)
        origin, arguments = get_origin(main), get_args(main)
        if others:  # the only other choice is "unknown"
            return cells.or_unknown(parser(main))
        if origin is Annotated:
            written = next((mark for mark in arguments if isinstance(mark, Written)), None)
            return scalars[written] if written else parser(arguments[0])
        if origin is dict:
            return cells.mapping(parser(arguments[0]), parser(arguments[1]))
        if origin is tuple:
            return of_parts(arguments[0]) if isinstance(arguments[0], type) else cells.codes
        return scalars.get(main, cells.word)

    return cache(lambda key: parser(_TYPES[key]))


def _kind(value: Any) -> str:
    if _NOT_ADJUSTED.fullmatch(kind := cells.word(value)):
        raise ValueError(
            "Eurex adjusts nothing for a regular or a scrip dividend, so there is no action to record"
        )
    return kind
