"""The keys of folders and the names of actions. They are stored, so they are spelled here and nowhere else."""

import datetime as dt
from functools import lru_cache

from exday.domain.facts.lists import (
    Action,
    Cancellation,
    Close,
    F,
    Fact,
    Introduction,
    ListDays,
    Listing,
    ProductFact,
    Published,
    Series,
    Sighting,
    WholeList,
)

LIST_DAYS = ListDays.list_name  # the one key that belongs to every family


def folder_of(model: type[F], name: str) -> str:
    return f"{model.list_name}/{name}"


@lru_cache(1_024)  # each of a report's many rows asks for it
def series_folder(code: str, day: dt.date) -> str:
    return f"series/{code}/{day}"


def report_of(key: str) -> tuple[str, dt.date]:
    """Return the code and the day of a folder of series."""
    _, code, day = key.split("/")
    return code, dt.date.fromisoformat(day)


def whole_list_folder(day: dt.date) -> str:
    return folder_of(WholeList, str(day))


def close_folder(isin: str, day: dt.date) -> str:
    return f"close/{isin}/{day}"


def published_folder(code: str, action_id: str) -> str:
    return f"published/{code}/{action_id}"


def folder_key(fact: Fact) -> str:
    """Return the key of the folder in which a fact is filed."""
    match fact:
        case Series():
            return series_folder(fact.product, fact.date)
        case Close():
            return close_folder(fact.underlying, fact.date)
        case Action():
            return action_name(fact.name)
        case ProductFact() | Introduction() | Listing() | Sighting():
            return folder_of(type(fact), fact.code)
        case WholeList():
            return whole_list_folder(fact.date)
        case ListDays():
            return LIST_DAYS
        case Published():
            return published_folder(fact.product, fact.action)
        case Cancellation():
            return folder_of(Cancellation, fact.action)
        case _:
            return folder_of(type(fact), fact.product)


def list_of(key: str) -> str:
    return key.partition("/")[0]


def action_name(action_id: str) -> str:
    """Return the key of an action's folder.

    It is also the action's name among codes and ISINs, which its bare id could equal.
    """
    return folder_of(Action, action_id)


def undated_id(isin: str, kind: str) -> str:
    """Return the id of an action that a text announces without a date."""
    return f"{isin}-{kind.replace('_', '-')}"


def action_id_of(name: str) -> str:
    return name.partition("/")[2]


def home_name(key: str) -> str:
    """Return the one name that a folder has whatever it holds."""
    list_name, _, rest = key.partition("/")
    if list_name in (WholeList.list_name, LIST_DAYS):
        return key
    if list_name in ("action", "cancellation"):
        return action_name(rest)
    return rest.partition("/")[0]  # a code or an ISIN
