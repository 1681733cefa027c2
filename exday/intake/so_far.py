"""What is known while a call is planned: the ledger, with the call's own facts so far."""

import datetime as dt
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from operator import attrgetter

from exday.domain.companies import company_key
from exday.domain.facts.dossier import Dossier, names_of
from exday.domain.facts.lists import Action, Listing, ListRow, ProductFact, Sighting, Stated, WholeList
from exday.domain.facts.merge import Merged
from exday.domain.state import ProductType
from exday.ledger.families import families
from exday.projections.questions import lookup
from exday.store.records import folders
from exday.store.records.known import KnownLedger


@dataclass
class FactsSoFar:
    known: KnownLedger
    incoming: list[Stated] = field(default_factory=list)
    taken_back: Merged = field(default_factory=Merged)  # the folders without what a corrected page had said

    def dossier(self, names: Iterable[str] | None = None, *, also: Iterable[str] = ()) -> Dossier:
        """Return the families of these names; without names, those of the incoming facts and of `also`."""
        wanted = set(filter(str.isprintable, also if names is None else names))
        changed = families(
            self.known, self.incoming, correct=True, replaced=self.taken_back, spare_the_idle=True
        )
        dossier: Dossier = {}
        for family in changed:
            its_dossier = family.dossier
            if (names is None and not family.is_idle) or _has_any_name(its_dossier, wanted):
                dossier |= its_dossier
        # A page may bring a new ex date, near which every report counts.
        return folders.load_dossier(self.known, wanted, every_report=names is not None) | dossier

    def shares_named(self, company: str, day: dt.date) -> set[str]:
        """Return the ISINs whose products or actions bear a company's name."""
        key = company_key(company)
        if not key:
            return set()
        named = self._names_of_shares(day)
        return {isin for name, isin in named if name and isin and company_key(name) == key}

    def _names_of_shares(self, day: dt.date) -> Iterator[tuple[str | None, str | None]]:
        """Yield the name and the share of each product and action."""
        states = lookup.listed(self.known, day, {}, "", None)
        if not states:  # the ledger begins after that day
            states = lookup.listed(self.known, dt.date.max, {}, "", None)
        for state in states:
            if not state.basket and state.status != "discontinued":
                yield state.name, state.underlying
        for fact in (*folders.actions(self.known), *(stated.fact for stated in self.incoming)):
            if isinstance(fact, ProductFact):
                yield fact.name, fact.underlying
            elif isinstance(fact, Action):
                yield fact.company, fact.underlying

    def _listings(self, day: dt.date) -> list[Listing]:
        """Return a row for each code that a list has: as the whole lists have it around that day, if they do."""
        facts = [*folders.listings(self.known), *(stated.fact for stated in self.incoming)]
        listings = {fact.code: fact for fact in facts if isinstance(fact, Listing)}
        rows = [row for fact in facts if isinstance(fact, WholeList) for row in fact.rows]
        for _, sightings in groupby(self._sightings, attrgetter("code")):
            if nearest := _row_nearest(list(sightings), day):
                rows.append(nearest)
        for row in rows:
            listings[row.code] = Listing.model_construct(
                code=row.code, type=row.type, name=row.name, isin=row.isin
            )
        return list(listings.values())

    @cached_property
    def _sightings(self) -> list[Sighting]:
        return folders.sightings(self.known) if self.known.list_types else []

    def types_listed(self, codes: Collection[str], day: dt.date) -> dict[str, ProductType]:
        """Return the types that a list of products on record has for these codes."""
        return {row.code: row.type for row in self._listings(day) if row.code in codes and row.type}

    def shares_listed(self, codes: Collection[str], company: str, day: dt.date) -> set[str]:
        """Return the ISINs that a list without sizes has for these codes, else for a company's name.

        Only a company's first option may carry its share's. A further one, such as FTEE beside FTE, has its own.
        """
        listings = self._listings(day)
        names = {company_key(listing.name or "") for listing in listings if listing.code in codes}
        names = (names | {company_key(company)}) - {""}
        options = {row.code: row for row in listings if row.type == "option" and row.isin}
        firsts = [row for row in options.values() if not _is_a_further_option(row, options)]
        by_code = [option for option in firsts if option.code in codes]
        by_name = [option for option in firsts if company_key(option.name or "") in names]
        return {option.isin for option in by_code or by_name if option.isin}


def _has_any_name(dossier: Dossier, names: set[str]) -> bool:
    return any(names & names_of(key, folder) for key, folder in dossier.items())


def _row_nearest(sightings: Sequence[Sighting], day: dt.date) -> ListRow | None:
    """Return a code's row in the list that is nearest to a day, of those that have one."""
    distances = []
    for sighting, following in zip(sightings, [*sightings[1:], None], strict=True):
        last_seen = following.previous if following and following.previous else dt.date.max
        if sighting.row:
            distances.append((max(sighting.date - day, day - last_seen), sighting.date, sighting.row))
    if not distances:
        return None
    _, _, row = min(distances)
    return row


def _is_a_further_option(option: Listing, options: Mapping[str, Listing]) -> bool:
    """Return whether an option is of European style, or adds a letter to the code of the company's first."""
    name = option.name or ""
    if name.upper().startswith("OPT E "):
        return True
    first = options.get(option.code[:-1])
    return first is not None and company_key(first.name or "").split()[:1] == company_key(name).split()[:1]
