"""Rows of keys and values, from any kind of file, into facts."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

from pydantic import BaseModel, TypeAdapter, ValidationError

from exday.domain.actions.terms import Distributed
from exday.domain.errors import Problem, Refused, near_matches, nearest, quoted
from exday.domain.facts.lists import LISTS, Fact, FiledStep, Product, Series, Stated, Successor
from exday.domain.values import FIRST_DAY, LAST_DAY
from exday.readers.formats import cells
from exday.readers.formats.cells import Conventions, Parser, squeezed
from exday.readers.formats.document import ReadOptions
from exday.readers.formats.sheet_cells import SheetDate
from exday.readers.reading import MOST_PROBLEMS, Reading, check_count

NUMERIC_TERMS = (
    "amount",
    "regular_dividend",
    "fx_rate",
    "price_fx_rate",
    "old_shares",
    "new_shares",
    "held_shares",
    "bonus_shares",
    "offered_shares",
    "subscription_price",
    "dividend_disadvantage",
    "bidder_price",
    "distributed_shares",
    "distributed_price",
    "r_factor",
)
_QUOTES = ("price", "official_price", "settlement_price")
_NUMBERS = {*NUMERIC_TERMS, *_QUOTES, "contract_size", "strike", "open_interest"}
_DAYS = ("date", "as_of", "ex_date", "announced", "last_cum_day", "booked_out", "resumes")
_PARTS: dict[str, tuple[type[BaseModel], str]] = {
    "successors": (Successor, '{"type": "future", "contract_size": 100, "code": "HNRM"}'),
    "then": (FiledStep, '{"kind": "special_dividend", "amount": 1}'),
    "distributed": (Distributed, '{"isin": "DE000MADEUP0", "held_shares": 10, "distributed_shares": 1}'),
}
_PART_ALIASES: dict[type[BaseModel], dict[str, str]] = {
    Distributed: {"currency": "price_currency", "fxrate": "price_fx_rate", "distributedprice": "price"}
}
_NOT_ADJUSTED = re.compile(r"((regular|ordinary|cash|scrip|interim|final|optional)_)*dividend|scrip(_issue)?")


class RawRow(NamedTuple):
    list_name: str
    values: Mapping[str, Any]
    place: str | None
    lines: Mapping[str, str] | None = None  # the places of single keys, where they differ


class _Faults(ValueError):
    """All that is wrong with one row: each key with its message."""

    def __init__(self, faults: list[tuple[str, str]]) -> None:
        super().__init__("; ".join(message for _, message in faults))
        self.faults = faults


@cache
def keys_of(model: type[BaseModel]) -> dict[str, str]:
    return {squeezed(name): name for name in model.model_fields} | _PART_ALIASES.get(model, {})


def _kind(value: Any) -> str:
    if _NOT_ADJUSTED.fullmatch(kind := cells.word(value)):
        raise ValueError(
            "Eurex adjusts nothing for a regular or a scrip dividend, so there is no action to record"
        )
    return kind


def _parsers(c: Conventions) -> dict[str, Parser]:
    scalars: dict[str, Parser] = {
        **dict.fromkeys((*NUMERIC_TERMS, "contract_size"), c.number),
        **dict.fromkeys(_QUOTES, c.quote),
        **dict.fromkeys(_DAYS, c.date),
        **dict.fromkeys(("code", "product", "group", "market"), cells.code),
        **dict.fromkeys(("underlying", "isin", "new_underlying", "distributed_isin"), cells.isin),
        **dict.fromkeys(("id", "action", "name", "new_name", "company"), cells.text),
        **dict.fromkeys(("currency", "cash_currency", "price_currency"), cells.currency),
        **dict.fromkeys(("terms", "method", "cash_per"), cells.word),
        **dict.fromkeys(("flex", "lepo", "suspend_months", "has_open_interest"), cells.truth),
        **dict.fromkeys(("version", "decimals"), c.whole),
        "kind": _kind,
        "regular_dividend": cells.or_unknown(c.number),
        "ex_date": cells.or_unknown(c.date),
        "strike": c.strike,
        "open_interest": c.count,
        "expiry": c.expiry,
        "type": cells.product_type,
        "call_put": cells.call_put,
    }
    return scalars | {
        "products": cells.codes,
        "replaces": cells.codes,
        "versions": cells.mapping(c.whole, c.number),
        "product_types": cells.mapping(cells.code, cells.product_type),
        "new_product_isins": cells.mapping(cells.code, cells.isin),
        "basket": cells.mapping(cells.isin, c.number),
        "new_codes": cells.mapping(cells.code, cells.code),
    }


class _Builder:
    def __init__(self, conventions: Conventions) -> None:
        self._parsers = _parsers(conventions) | {name: partial(self._parts, name) for name in _PARTS}
        self._listed = conventions.listed
        # A table repeats its dates, codes and strikes thousands of times.
        self._parse_text = lru_cache(65_536, typed=True)(self.parse)

    def parse(self, name: str, value: Any) -> Any:
        return None if isinstance(value, str) and not value.strip() else self._parsers[name](value)

    def _parts(self, name: str, value: Any) -> tuple[Any, ...] | None:
        model, example = _PARTS[name]
        value = cells.nested(value)
        items = [value] if isinstance(value, Mapping) else value
        if not isinstance(items, list) or not all(isinstance(item, Mapping) for item in items):
            raise ValueError(f"give a list such as [{example}]")
        parts = [self.build(model, item) for item in items]
        if name != "then":  # only steps have an order
            parts.sort(
                key=lambda part: (
                    (part.isin or "",) if name == "distributed" else (part.type, part.replaces or ())
                )
            )
        return tuple(parts) or None

    def build(self, model: Any, raw: Mapping[str, Any]) -> Any:
        fields = model.__pydantic_fields__
        values: dict[str, Any] = {}
        faults: list[tuple[str, str]] = []
        for key, value in raw.items():
            name = key if key in fields else keys_of(model).get(squeezed(key))
            if name is None:
                hint = nearest(str(key).lower(), fields)
                faults.append((key, f"the key {quoted(key)} is unknown.{hint}"))
            elif name != key and (name in raw or name in values):
                faults.append((key, f"{name} is given twice. Keep the right one."))
            elif value is not None:
                try:
                    parsed = (self._parse_text if isinstance(value, str) else self.parse)(name, value)
                except ValueError as error:
                    faults.append((name, f"{name} is {_found(value)}: {error}".rstrip(".") + "."))
                    continue
                if parsed is not None:
                    values[name] = parsed
        if model is Series and len(values.get("expiry", "")) == 10 and not values.get("flex"):
            try:
                values["expiry"] = self._listed(
                    values["expiry"], from_sheet=isinstance(raw.get("expiry"), SheetDate)
                )
            except ValueError as error:
                faults.append(("expiry", f"expiry is {quoted(values['expiry'])}: {error}."))
        try:
            built = model.__pydantic_validator__.validate_python(values)
        except ValidationError as error:
            faults += _explained(error, values, {name for name, _ in faults})
        if faults:
            raise _Faults(faults)
        return built


def _found(value: Any) -> str:
    if isinstance(value, list | tuple | Mapping):
        flat = all(
            isinstance(item, str) for item in (value.values() if isinstance(value, Mapping) else value)
        )
        return quoted(value) if flat else "a list" if isinstance(value, list | tuple) else "a table"
    return "a huge number" if isinstance(value, int) and value.bit_length() > 200 else quoted(value)


def _explained(
    error: ValidationError, values: Mapping[str, Any], told: set[str]
) -> Iterator[tuple[str, str]]:
    for item in error.errors():
        name = str(item["loc"][0]) if item["loc"] else next(iter(values))
        if name in told:
            continue
        told.add(name)
        if item["type"] == "missing":
            yield name, f"{name} is missing. Add it."
        elif name in _DAYS:
            yield name, f"{name} is {values[name]}: give a day from {FIRST_DAY} to {LAST_DAY}."
        else:
            choices = str(item.get("ctx", {}).get("expected", "")).replace(" or ", ", ").replace("'", "")
            hint = near_matches(str(item["input"]), choices.split(", ")) if choices else ""
            rule = item["msg"].replace("Input", "it").replace("String", "it")
            yield name, f"{name} is {quoted(item['input'])}: {rule}.{hint}"


def _column(rows: Iterable[RawRow], names: Iterable[str]) -> Iterator[object]:
    wanted = {squeezed(name) for name in names}
    is_wanted = cache(lambda key: squeezed(key) in wanted)
    return (value for row in rows for key, value in row.values.items() if is_wanted(key))


def facts_from(
    file: str, rows: Sequence[RawRow], options: ReadOptions, *, point_is_usual: bool = True
) -> Reading:
    check_count(file, (row.list_name for row in rows))
    numbers, days = partial(_column, rows, _NUMBERS), partial(_column, rows, (*_DAYS, "expiry"))
    listed = (
        row
        for row in rows
        if cells.word(str(row.values.get("flex") or "no")) in ("no", "n", "false", "0", "")
    )
    expiries = partial(_column, listed, ["expiry"])
    builder = _Builder(Conventions(options, numbers, days, expiries, point_is_usual=point_is_usual))
    as_of = options.as_of and one_value(Product, "as_of", options.as_of, "--as-of")
    reading = Reading()
    for row in rows:
        try:
            fact = builder.build(LISTS[row.list_name], row.values)
        except _Faults as error:
            places = row.lines or {}
            reading.problems += [
                Problem(text, file, places.get(key, row.place)) for key, text in error.faults
            ]
            if len(reading.problems) >= MOST_PROBLEMS:
                reading.problems.append(
                    Problem("has too many errors; reading stopped here.", file, row.place)
                )
                break
            continue
        if as_of and isinstance(fact, Product) and fact.as_of is None:
            fact = fact.model_copy(update={"as_of": as_of})
        reading.facts.append(Stated(fact, file, row.place))
    return reading


def one_fact(list_name: str, values: Mapping[str, object]) -> Fact:
    """A fact, or a part of one, given as arguments."""
    if list_name not in LISTS:
        raise Refused(f"{quoted(list_name)} is no list of facts. The lists are {', '.join(LISTS)}.")
    reading = facts_from("", [RawRow(list_name, values, None)], ReadOptions())
    if reading.problems:
        raise Refused(*(problem.message for problem in reading.problems))
    return reading.facts[0].fact


@cache
def _adapter(model: type[BaseModel], name: str) -> TypeAdapter[Any]:
    return TypeAdapter(model.model_fields[name].rebuild_annotation())


def one_value(model: type[BaseModel], name: str, value: object, option: str) -> Any:
    """An option's value, read as the key `name` of a fact is."""
    try:
        parsed = _adapter(model, name).validate_python(
            _Builder(Conventions(ReadOptions())).parse(name, value)
        )
    except ValidationError as error:
        raise Refused(
            f"{option} is {_found(value)}: {error.errors()[0]['msg'].replace('Input', 'it')}."
        ) from None
    except ValueError as error:
        raise Refused(f"{option} is {_found(value)}: {str(error).partition('. Give --')[0]}.") from None
    if parsed is None:
        raise Refused(f"{option} is {_found(value)}: give it a value.")
    return parsed
