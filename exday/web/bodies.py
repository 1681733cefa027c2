"""The bodies of requests. They are parsed here, since the framework would turn numbers into floats."""

import json
from decimal import Decimal, InvalidOperation
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model

from exday.domain.entered import DECLARED, Declaration
from exday.domain.errors import Problem, Refused
from exday.domain.facts.lists import LISTS
from exday.uses.what_if.scenario import Scenario

B = TypeVar("B", bound=BaseModel)

_FACTS_SCHEMA = {
    "type": "object",
    "description": "A facts file in JSON.",
    "properties": {name: {"type": "array", "items": {"type": "object"}} for name in LISTS},
    "examples": [
        {"product": [{"code": "HNRL", "type": "future", "currency": "EUR", "contract_size": "100"}]}
    ],
}


class _Body(BaseModel):
    model_config = ConfigDict(extra="forbid")


_TYPES: dict[str, Any] = {"price": str | Decimal, "size": str | Decimal, "yes_or_no": bool | str}


def _field(declared: Declaration) -> tuple[Any, Any]:
    """Return the type and the default of one of an action's values in a body."""
    if declared.takes == "terms":
        return dict[str, Any], Field({}, description=declared.help)
    annotation = _TYPES.get(declared.takes, str)
    if declared.may_repeat:
        annotation |= list[str]
    return annotation | None, Field(None, description=declared.help)


_FIELDS: dict[str, Any] = {name: _field(declared) for name, declared in DECLARED.items()}
_ValuesBody: Any = create_model("ActionValues", __base__=_Body, **_FIELDS)


class ScenarioBody(_ValuesBody):  # type: ignore[misc]
    facts: dict[str, Any] | None = Field(None, description="A facts file, whose facts win over the ledger's.")
    without: list[str] = Field([], max_length=100)
    action: str | None = None
    product: str | None = Field(None, description="The one product of the action that the values are for.")
    known_at: int | str | None = None

    def scenario(self) -> Scenario:
        values = {name: getattr(self, name) for name in DECLARED}
        return Scenario(
            files=[self.facts] if self.facts else [],
            without=self.without,
            action=self.action,
            product=self.product,
            **values,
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


class AcceptBody(_Body):
    name: str = Field(description="An action's id, or a product's code.")
    product: str | None = Field(None, description="With an action: only this product's break.")
    reason: str
    dry_run: bool = False


class SwitchBody(_Body):
    on: bool
    reason: str
    dry_run: bool = False


class RejectBody(_Body):
    reason: str


class EnterBody(_ValuesBody):  # type: ignore[misc]
    name: str = Field(description="An action's id, a product's code, or a company.")
    product: str | None = Field(None, description="With an action: which of its products.")
    correct: bool = False
    reason: str | None = None
    dry_run: bool = False


def _request_body(schema: dict[str, Any]) -> dict[str, Any]:
    return {"requestBody": {"required": True, "content": {"application/json": {"schema": schema}}}}


A_FACTS_FILE = _request_body(_FACTS_SCHEMA)


def documented(model: type[BaseModel]) -> dict[str, Any]:
    """Return the OpenAPI description of a body, which the framework cannot make since it does not parse it."""
    return _request_body(model.model_json_schema())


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
