"""What is known while a call is planned: the ledger, with the call's own facts so far."""

import datetime as dt
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from exday.domain.companies import company_key
from exday.domain.facts.dossier import Dossier, names_in
from exday.domain.facts.keys import home_name
from exday.domain.facts.lists import Action, Listing, ProductFact, Stated
from exday.domain.state import ProductType
from exday.ledger import planning
from exday.projections.questions import lookup
from exday.store.records import folders
from exday.store.records.known import KnownLedger


@dataclass
class FactsSoFar:
    known: KnownLedger
    incoming: list[Stated] = field(default_factory=list)

    def dossier(self, names: Iterable[str] | None = None, *, also: Iterable[str] = ()) -> Dossier:
        """The families of these names; without names, those of the incoming facts and of `also`."""
        wanted = {name for name in (also if names is None else names) if name.isprintable()}
        dossier: Dossier = {}
        for family in planning.families(self.known, self.incoming, correct=True):
            own = family.dossier
            if names is None or any(
                wanted & {home_name(key), *names_in(folder)} for key, folder in own.items()
            ):
                dossier |= own
        return folders.dossier_of(folders.load(self.known, wanted)) | dossier

    def shares_named(self, company: str, day: dt.date) -> set[str]:
        """The ISINs whose products or actions bear a company's name."""
        key = company_key(company)
        if not key:
            return set()
        states = lookup.listed(self.known, day, {}, "", None) or lookup.listed(
            self.known, dt.date.max, {}, "", None
        )
        facts = [*folders.actions(self.known), *(stated.fact for stated in self.incoming)]
        named = [(s.name, s.underlying) for s in states if not s.basket and s.status != "discontinued"]
        named += [(fact.name, fact.underlying) for fact in facts if isinstance(fact, ProductFact)]
        named += [(fact.company, fact.underlying) for fact in facts if isinstance(fact, Action)]
        return {isin for name, isin in named if name and isin and company_key(name) == key}

    @property
    def _listings(self) -> list[Listing]:
        incoming = [stated.fact for stated in self.incoming if isinstance(stated.fact, Listing)]
        return [*folders.listings(self.known), *incoming]

    def types_listed(self, codes: Collection[str]) -> dict[str, ProductType]:
        """Return the types that a list of products on record has for these codes."""
        return {row.code: row.type for row in self._listings if row.code in codes and row.type}

    def shares_listed(self, codes: Collection[str], company: str) -> set[str]:
        """Return the ISINs that a list without sizes has for these codes, else for a company's name.

        Only a company's first option may carry its share's. A further one, such as FTEE beside FTE, has its own.
        """
        listings = self._listings
        names = {company_key(listing.name or "") for listing in listings if listing.code in codes}
        names = (names | {company_key(company)}) - {""}
        options = {row.code: row for row in listings if row.type == "option" and row.isin}
        firsts = [row for row in options.values() if not _is_a_further_option(row, options)]
        by_code = [option for option in firsts if option.code in codes]
        by_name = [option for option in firsts if company_key(option.name or "") in names]
        return {option.isin for option in by_code or by_name if option.isin}


def _is_a_further_option(option: Listing, options: Mapping[str, Listing]) -> bool:
    """Return whether an option is of European style, or adds a letter to the code of the company's first."""
    name = option.name or ""
    if name.upper().startswith("OPT E "):
        return True
    first = options.get(option.code[:-1])
    return first is not None and company_key(first.name or "").split()[:1] == company_key(name).split()[:1]
