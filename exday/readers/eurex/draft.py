"""What was found in an unsure notice, as a facts file to complete."""

import json
from typing import Any

from exday.domain.advice import Message
from exday.domain.facts.lists import Action


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def draft(name: str, values: dict[str, Any], known: object, doubts: list[str]) -> str:
    lines = [f"# Found in {name}. Check it against the notice, complete it, and record it."]
    lines += [Message("# In doubt: ", doubt) for doubt in doubts]
    lines += ["[[action]]", *(f"{key} = {_toml(value)}" for key, value in values.items())]
    missing = [key for key in ("kind", "underlying", "ex_date", "products") if key not in values]
    if isinstance(known, Action) and known.kind:
        missing += known.missing_terms
    return "\n".join([*lines, *(f"# {key} = " for key in missing), ""])
