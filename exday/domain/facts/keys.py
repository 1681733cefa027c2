"""The keys of folders and the names of actions. They are stored, so they are spelled here and nowhere else."""

from exday.domain.facts.lists import (
    Action,
    Cancellation,
    Close,
    Discontinuation,
    Fact,
    Introduction,
    Product,
    Series,
)


def folder_key(fact: Fact) -> str:
    match fact:
        case Series():
            return f"series/{fact.product}/{fact.date}"
        case Close():
            return f"close/{fact.underlying}/{fact.date}"
        case Action():
            return f"action/{fact.name}"
        case Product() | Introduction():
            return f"{fact.list_name}/{fact.code}"
        case Discontinuation():
            return f"discontinuation/{fact.product}"
        case Cancellation():
            return f"cancellation/{fact.action}"


def action_name(action_id: str) -> str:
    """An action's name among codes and ISINs, which its id could otherwise equal."""
    return f"action/{action_id}"


def home_name(key: str) -> str:
    """The one name that a folder has whatever it holds."""
    list_name, _, rest = key.partition("/")
    return action_name(rest) if list_name in ("action", "cancellation") else rest.partition("/")[0]
