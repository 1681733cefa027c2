"""Rows of keys and values, from any kind of file, into facts."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple

from pydantic import BaseModel, TypeAdapter, ValidationError

from exday.domain.actions.terms import Distributed
from exday.domain.advice import Message, Option, without
from exday.domain.errors import Problem, Refused, near_matches, nearest, quoted
from exday.domain.facts.lists import LISTS, Fact, FiledStep, ProductFact, Published, Series, Stated, Successor
from exday.domain.values import FIRST_DAY, LAST_DAY
from exday.readers.facts.parsers import DAY_KEYS, NUMBER_KEYS, parsers
from exday.readers.formats import cells
from exday.readers.formats.cells import Conventions, squeezed
from exday.readers.formats.document import ReadOptions
from exday.readers.formats.sheet_cells import SheetDate
from exday.readers.reading import MAX_PROBLEMS, Reading

_EXAMPLES: dict[type[BaseModel], str] = {
    Successor: '{"type": "future", "contract_size": 100, "code": "HNRM"}',
    FiledStep: '{"kind": "special_dividend", "amount": 1}',
    Distributed: '{"isin": "DE000MADEUP0", "held_shares": 10, "distributed_shares": 1}',
}
_PART_ALIASES: dict[type[BaseModel], dict[str, str]] = {
    Distributed: {"currency": "price_currency", "fxrate": "price_fx_rate", "distributedprice": "price"}
}


class RawRow(NamedTuple):
    list_name: str
    values: Mapping[str, Any]
    place: str | None
    lines: Mapping[str, str] | None = None  # the places of single keys, where they differ


_Fault = tuple[str, str]  # a key, and what is wrong with its value


class _Faults(ValueError):
    """All that is wrong with one row."""

    def __init__(self, faults: list[_Fault]) -> None:
        super().__init__("; ".join(message for _, message in faults))
        self.faults = faults


@cache
def keys_of(model: type[BaseModel]) -> dict[str, str]:
    return {squeezed(name): name for name in model.model_fields} | _PART_ALIASES.get(model, {})


class _Builder:
    def __init__(self, conventions: Conventions) -> None:
        self._parser_of = parsers(conventions, lambda model: partial(self._parts, model))
        self._listed = conventions.listed
        # A table repeats its dates, codes and strikes thousands of times.
        self._parse_text = lru_cache(65_536, typed=True)(self.parse)

    def parse(self, name: str, value: Any) -> Any:
        return None if isinstance(value, str) and not value.strip() else self._parser_of(name)(value)

    def _parts(self, model: type[BaseModel], value: Any) -> tuple[Any, ...] | None:
        value = cells.nested(value)
        items = [value] if isinstance(value, Mapping) else value
        if not isinstance(items, list) or not all(isinstance(item, Mapping) for item in items):
            raise ValueError(f"give a list such as [{_EXAMPLES[model]}]")
        parts = [self.build(model, item) for item in items]
        if model is Distributed:  # only steps have an order of their own
            parts.sort(key=lambda company: company.isin or "")
        elif model is Successor:
            parts.sort(key=Successor.order)
        return tuple(parts) or None

    def build(self, model: Any, raw: Mapping[str, Any]) -> Any:
        """Return the fact, or the part of one, that a row gives. Raises `_Faults` with all that is wrong."""
        values, faults = self._parsed(model, raw)
        if model in (Series, Published) and _has_a_day_for_a_month(values):
            day = values["expiry"]
            try:
                values["expiry"] = self._listed(day, from_sheet=isinstance(raw.get("expiry"), SheetDate))
            except ValueError as error:
                faults.append(("expiry", Message(f"expiry is {quoted(day)}: ", str(error), ".")))
        try:
            built = model.__pydantic_validator__.validate_python(values)
        except ValidationError as error:
            faults += _explained(error, values, {name for name, _ in faults})
        if faults:
            raise _Faults(faults)
        return built

    def _parsed(self, model: Any, raw: Mapping[str, Any]) -> tuple[dict[str, Any], list[_Fault]]:
        """Return a row's values under the model's own keys, without the empty ones, and the faults of the others."""
        fields = model.__pydantic_fields__
        values: dict[str, Any] = {}
        faults: list[_Fault] = []
        for key, value in raw.items():
            name = key if key in fields else keys_of(model).get(squeezed(key))
            if name is None:
                hint = nearest(str(key).lower(), fields)
                faults.append((key, f"the key {quoted(key)} is unknown.{hint}"))
            elif name != key and (name in raw or name in values):
                faults.append((key, f"{name} is given twice. Keep the right one."))
            elif value is not None:
                parse = self._parse_text if isinstance(value, str) else self.parse
                try:
                    parsed = parse(name, value)
                except ValueError as error:
                    faults.append((name, _sentence(f"{name} is {_shown(value)}: ", str(error))))
                    continue
                if parsed is not None:
                    values[name] = parsed
        return values, faults


def _has_a_day_for_a_month(values: Mapping[str, Any]) -> bool:
    """Return whether a listed series has a day as its expiry. Only a flexible one keeps that."""
    return len(values.get("expiry", "")) == len("2026-12-18") and not values.get("flex")


def _sentence(start: str, fault: str) -> str:
    return Message(start, fault, "" if fault.endswith(".") else ".")


def _shown(value: Any) -> str:
    """Return a faulty value as a message shows it. What is nested or huge is only described."""
    if isinstance(value, Mapping) and not all(isinstance(item, str) for item in value.values()):
        return "a table"
    if isinstance(value, list | tuple) and not all(isinstance(item, str) for item in value):
        return "a list"
    if isinstance(value, int) and value.bit_length() > 200:
        return "a huge number"
    return quoted(value)


def _explained(error: ValidationError, values: Mapping[str, Any], explained: set[str]) -> Iterator[_Fault]:
    for item in error.errors():
        name = str(item["loc"][0]) if item["loc"] else next(iter(values))
        if name in explained:
            continue
        explained.add(name)
        if item["type"] == "missing":
            yield name, f"{name} is missing. Add it."
        elif name in DAY_KEYS:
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
    numbers, days = partial(_column, rows, NUMBER_KEYS), partial(_column, rows, (*DAY_KEYS, "expiry"))
    listed = (
        row
        for row in rows
        if cells.word(str(row.values.get("flex") or "no")) in ("no", "n", "false", "0", "")
    )
    expiries = partial(_column, listed, ["expiry"])
    builder = _Builder(Conventions(options, numbers, days, expiries, point_is_usual=point_is_usual))
    as_of = options.as_of and one_value(ProductFact, "as_of", options.as_of, Option("as_of"))
    reading = Reading()
    for row in rows:
        try:
            fact = builder.build(LISTS[row.list_name], row.values)
        except _Faults as error:
            places = row.lines or {}
            reading.problems += [
                Problem(text, file, places.get(key, row.place), key) for key, text in error.faults
            ]
            if len(reading.problems) >= MAX_PROBLEMS:
                reading.problems.append(
                    Problem("has too many errors; reading stopped here.", file, row.place)
                )
                break
            continue
        if as_of and isinstance(fact, ProductFact) and fact.as_of is None:
            fact = fact.model_copy(update={"as_of": as_of})
        reading.facts.append(Stated(fact, file, row.place))
    return reading


def one_fact(list_name: str, values: Mapping[str, object]) -> Fact:
    """A fact, or a part of one, given as arguments."""
    if list_name not in LISTS:
        raise Refused(f"{quoted(list_name)} is no list of facts. The lists are {', '.join(LISTS)}.")
    reading = facts_from("", [RawRow(list_name, values, None)], ReadOptions())
    if reading.problems:
        raise Refused(*(Problem(problem.message, key=problem.key) for problem in reading.problems))
    return reading.facts[0].fact


@cache
def _adapter(model: type[BaseModel], name: str) -> TypeAdapter[Any]:
    return TypeAdapter(model.model_fields[name].rebuild_annotation())


def one_value(model: type[BaseModel], name: str, value: object, option: Option) -> Any:
    """An option's value, read as the key `name` of a fact is. A refusal names the option, and has it as its key."""
    try:
        parsed = _adapter(model, name).validate_python(_plain_builder().parse(name, value))
        fault = "give it a value" if parsed is None else None
    except ValidationError as error:
        fault = error.errors()[0]["msg"].replace("Input", "it")
    except ValueError as error:
        fault = without(Option, str(error)).removesuffix(".")
    if fault:
        raise Refused(Problem(Message(option, f" is {_shown(value)}: {fault}."), key=option.name))
    return parsed


@cache
def _plain_builder() -> _Builder:
    return _Builder(Conventions(ReadOptions()))
