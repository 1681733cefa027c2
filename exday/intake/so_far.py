"""What is known while a call is planned: the ledger, with the call's own facts so far."""

import datetime as dt
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from exday.domain.companies import company_key
from exday.domain.facts.dossier import Dossier, names_in
from exday.domain.facts.keys import home_name
from exday.domain.facts.lists import Action, Listing, ProductFact, Stated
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

    def shares_listed(self, codes: Collection[str], company: str) -> set[str]:
        """The ISINs that a list without sizes has for these codes, else for a company's name.

        Only options carry one.
        """
        incoming = [stated.fact for stated in self.incoming if isinstance(stated.fact, Listing)]
        listings = [*folders.listings(self.known), *incoming]
        options = [listing for listing in listings if listing.type == "option" and listing.isin]
        names = {company_key(listing.name or "") for listing in listings if listing.code in codes}
        names = (names | {company_key(company)}) - {""}
        by_code = [option for option in options if option.code in codes]
        found = by_code or [option for option in options if company_key(option.name or "") in names]
        return {option.isin for option in found if option.isin}
