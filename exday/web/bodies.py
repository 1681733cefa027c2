"""The bodies of requests. They are parsed here, since the framework would turn numbers into floats."""

import json
from decimal import Decimal, InvalidOperation
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, StrictBool, ValidationError

from exday.domain.errors import Problem, Refused
from exday.domain.facts.lists import LISTS
from exday.ledger.simulating.scenario import Scenario

B = TypeVar("B", bound=BaseModel)

FACTS_SCHEMA = {
    "type": "object",
    "description": "A facts file in JSON.",
    "properties": {name: {"type": "array", "items": {"type": "object"}} for name in LISTS},
    "examples": [
        {"product": [{"code": "HNRL", "type": "future", "currency": "EUR", "contract_size": "100"}]}
    ],
}


class _Body(BaseModel):
    model_config = ConfigDict(extra="forbid")


class ScenarioBody(_Body):
    facts: dict[str, Any] | None = Field(None, description="A facts file, whose facts win over the ledger's.")
    without: list[str] = Field([], max_length=100)
    action: str | None = None
    close: str | Decimal | None = None
    open_interest: bool | None = None
    ex_date: str | None = None
    successor_starts: str | None = None
    open_interest_ends: str | None = None
    terms: dict[str, Any] = {}
    known_at: int | str | None = None

    def scenario(self) -> Scenario:
        own = set(ScenarioBody.model_fields) - {"facts", "known_at"}
        return Scenario(
            files=[self.facts] if self.facts else [], **{name: getattr(self, name) for name in own}
        )


class WhatIfBody(ScenarioBody):
    on: str | None = None


class SweepBody(ScenarioBody):
    term: str = "close"
    first: str | Decimal
    last: str | Decimal
    step: str | Decimal


class RetractionBody(_Body):
    what: str = Field(description="An action's id, or with `where` the name of a list.")
    where: dict[str, Any] = {}
    only: list[str] = []
    reason: str
    dry_run: bool = False


class EnterBody(_Body):
    name: str = Field(description="An action's id, or a product's code.")
    close: str | Decimal | list[str] | None = None
    official_price: str | Decimal | None = None
    open_interest: StrictBool | str | list[str] | None = None
    terms: dict[str, Any] = {}
    ex_date: str | None = None
    successor: str | list[str] | None = None
    successor_starts: str | None = None
    open_interest_ends: str | None = None
    discontinued: str | None = None
    correct: bool = False
    reason: str | None = None
    dry_run: bool = False


def documented(schema: dict[str, Any]) -> dict[str, Any]:
    return {"requestBody": {"required": True, "content": {"application/json": {"schema": schema}}}}


def parsed(model: type[B], body: bytes) -> B:
    try:
        return model.model_validate(json.loads(body, parse_float=Decimal, parse_constant=str))
    except ValidationError as error:
        problems = (
            Problem(item["msg"], place=".".join(["body", *map(str, item["loc"])])) for item in error.errors()
        )
        raise Refused(*problems) from None
    except (ValueError, RecursionError, InvalidOperation):
        raise Refused("The body is no valid JSON, or is nested too deeply.") from None
