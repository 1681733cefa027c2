"""A company's name in place of a code. It must fit one share."""

from collections.abc import Iterator
from typing import NamedTuple

from exday.domain.companies import company_key, folded
from exday.domain.errors import Problem, Refused, quoted
from exday.domain.facts.dossier import Kinship
from exday.projections.questions import lookup
from exday.store import queries
from exday.store.records import folders
from exday.store.records.known import KnownLedger

_MAX_NAMED = 10
_LONGEST_USUAL_CODE = 4


class _Company(NamedTuple):
    name: str
    isins: tuple[str, ...]  # those of its share, the oldest first


def share_of(known: KnownLedger, text: str) -> str | None:
    """Return the ISIN of the one share whose company has or had this name. Refuse if there are several."""
    if not (text.isprintable() and folded(text)):
        return None
    companies = list(_candidates(known, text))
    for fits in (_is_whole_name, _is_part_of_name, _is_name_in_another_form, _is_start_of_a_word):
        if fitting := [company for company in companies if fits(text, company.name)]:
            return _only_share(text, fitting, Kinship(company.isins for company in companies))
    return None


def _only_share(text: str, companies: list[_Company], kin: Kinship) -> str:
    by_share: dict[str, _Company] = {}
    for company in companies:
        by_share.setdefault(kin.root(company.isins[0]), company)
    if len(by_share) == 1:
        return companies[0].isins[0]
    names = [f"{company.name} ({company.isins[-1]})" for company in sorted(by_share.values())]
    more = " and more" if len(names) > _MAX_NAMED else ""
    message = f"{quoted(text)} fits several shares: {', '.join(names[:_MAX_NAMED])}{more}. Give one's ISIN."
    raise Refused(Problem(message, key="name"))


def _candidates(known: KnownLedger, text: str) -> Iterator[_Company]:
    """Yield the names that the products and the actions have had, as far as they may fit."""
    first_word = (company_key(text) or folded(text)).split()[0]
    names = lookup.with_words(known, first_word)
    codes = queries.codes(known.tx) if names is None else sorted(filter(lookup.is_name, names))
    for code in codes:
        for _, _, state in lookup.spans(known, code):
            if state.name and state.underlying:
                yield _Company(state.name, (*state.former_underlyings, state.underlying))
    for action in folders.actions(known, names):
        isins = tuple(filter(None, [action.underlying, action.new_underlying]))
        for name in filter(None, [action.company, action.new_name]):
            yield _Company(name, isins)


def _is_whole_name(text: str, name: str) -> bool:
    return folded(text) == folded(name)


def _is_part_of_name(text: str, name: str) -> bool:
    return f" {folded(text)} " in f" {folded(name)} "


def _is_name_in_another_form(text: str, name: str) -> bool:
    return bool(company_key(text)) and company_key(text) == company_key(name)


def _is_start_of_a_word(text: str, name: str) -> bool:
    return not may_be_a_mistyped_code(text) and f" {folded(text)}" in f" {folded(name)}"


def may_be_a_mistyped_code(text: str) -> bool:
    """Return whether a text is so short that it must not be taken for a part of a name."""
    return len(text.strip()) <= _LONGEST_USUAL_CODE
