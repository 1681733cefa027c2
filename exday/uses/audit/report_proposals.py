"""Which of the proposals that wait or were rejected belong in a report, and with which facts."""

from collections.abc import Mapping
from dataclasses import replace
from typing import cast

from exday.domain.facts.dossier import names_of
from exday.domain.facts.keys import close_folder, list_of, report_of, series_folder
from exday.domain.facts.lists import WholeList
from exday.domain.facts.reports import SeriesRows, is_report
from exday.domain.lifecycle.market_data import has_open_interest
from exday.ledger import proposals
from exday.ledger.proposals import Proposal
from exday.projections.views.worksheet import Worksheet
from exday.store.database import Transaction
from exday.uses.audit.provenance import Days, FamilyHistory


def changes_an_event(proposal: Proposal, action: str, lives: Mapping[str, Days]) -> bool:
    """Return whether a proposal changes the action, or adds or supersedes an event in one of the lives."""
    if action in proposal.actions:
        return True
    for product in proposal.preview.products:
        life = lives.get(product.code)
        if life and any(life.include(line.date) for line in (*product.added, *product.superseded)):
            return True
    return False


def gives_an_input(tx: Transaction, proposal: Proposal, sheet: Worksheet, lives: Mapping[str, Days]) -> bool:
    """Return whether a proposal has an input of the adjustment or of a halt.

    Its preview shows no event if another input was still missing, but it would change one once that has come.
    """
    keys = set(proposals.proposed_keys(tx, proposal))
    if sheet.last_cum_day:
        inputs = {series_folder(product.code, sheet.last_cum_day) for product in sheet.products}
        inputs.add(close_folder(sheet.underlying, sheet.last_cum_day))
        if keys & inputs:
            return True
    reports = {key for key in keys if _is_report_in(lives, key)}
    if not reports:
        return False
    return any(
        has_open_interest(cast(SeriesRows, filed.folder)) is False
        for filed in proposals.proposed_folders(tx, proposal)
        if filed.key in reports
    )


def _is_report_in(lives: Mapping[str, Days], key: str) -> bool:
    if not is_report(key):
        return False
    code, day = report_of(key)
    return code in lives and lives[code].include(day)


def for_family(family: FamilyHistory, proposal: Proposal) -> Proposal:
    """Return a proposal with only the facts that bear on the family. A night's has those of the whole exchange."""
    changes = {}
    for key, (before, after) in proposals.proposed_changes(family.known.tx, proposal).items():
        if list_of(key) == WholeList.list_name or family.names & names_of(key, after):
            changes[key] = before, after
    return replace(proposal, preview=replace(proposal.preview, facts=proposals.every_change(changes)))
