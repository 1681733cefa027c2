"""An empty facts file for one kind of action, and what each of its keys means."""

from exday.domain.actions.catalogue import KINDS, needed_terms, terms_of
from exday.domain.actions.kinds import Kind, step_class
from exday.domain.errors import Refused, near_matches, quoted
from exday.domain.facts.lists import Action
from exday.readers.formats import cells

MEANINGS = {key: field.description for key, field in Action.model_fields.items() if field.description}
_PRODUCT = {
    "code": "Eurex's product code",
    "type": "future, option, dividend_future or total_return_future",
    "currency": "such as EUR; GBX for pence",
    "contract_size": "for an option, the standard size",
    "underlying": MEANINGS["underlying"],
}


def keys_of_kind(kind: Kind) -> tuple[list[str], list[str]]:
    """Return the keys that an action of that kind needs, and the others that it may have."""
    needed = ["underlying", "ex_date", *needed_terms(kind)]
    others = [key for key in terms_of(kind) if key in MEANINGS and key not in needed]
    return needed, ["company", *others, "new_underlying", "new_name", "id"]


def template(name: str) -> str:
    """Return the file for a kind of action, or for "product"."""
    kind = cells.word(name)
    if kind == "product":
        return _file(["[[product]]", *(f'{key} = ""  # {meaning}' for key, meaning in _PRODUCT.items())])
    if kind not in KINDS:
        raise Refused(
            f"{quoted(name)} is no kind of action.{near_matches(kind, KINDS)} Give product, or one of: "
            f"{', '.join(KINDS)}."
        )
    needed, others = keys_of_kind(kind)
    lines = ["[[action]]", f'kind = "{kind}"']
    lines += [f'{key} = ""  # {MEANINGS[key]}' for key in needed]
    lines += [f'# {key} = ""  # {MEANINGS[key]}' for key in others]
    lines.append('# terms = "unknown"  # if they are not announced yet')
    if step_class(kind).about.formula:
        lines.append('# successors = [{ type = "future", contract_size = 100, code = "" }]  # the new future')
    return _file(lines)


def _file(lines: list[str]) -> str:
    how_to = "# Fill in the values, take the # from the other keys that apply, and run: exday record FILE"
    return "\n".join([how_to, "", *lines, ""])
