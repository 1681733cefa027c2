"""Eurex's figures are those of the real action, so a what-if that changes the action sets them aside."""

import datetime as dt
from collections.abc import Collection
from typing import cast

from exday.domain.actions.catalogue import TERMS
from exday.domain.facts.dossier import Dossier, facts_in, facts_of, families_in, shares
from exday.domain.facts.keys import action_name, folder_of, list_of, series_folder
from exday.domain.facts.lists import Action, Cancellation, Close, Fact, ProductFact, Published, Series
from exday.domain.lifecycle.decision import ActionSummary
from exday.domain.lifecycle.market_data import MarketData, has_open_interest
from exday.intake.entering.draft import decided_somehow
from exday.uses.audit.sourced_inputs import market_folders


def without_published(
    dossier: Dossier, *, changed: Collection[str] = (), action: str | None = None
) -> tuple[Dossier, list[str]]:
    """Return the folders that change when the figures are set aside, and a sentence for each action that had some.

    They are those of `action`, of each action that rests on a `changed` folder, and of the later actions in
    their families. Figures among the changed folders are the scenario's own, and stay.
    """
    if not any(facts_of(dossier, Published)):
        return {}, []
    folders: Dossier = {}
    sentences = []
    for keys in families_in(dossier):
        family = {key: dossier[key] for key in keys}
        for summary in _from_the_first_changed(family, changed, action):
            if emptied := without_figures(summary, family, changed):
                folders |= emptied
                sentences.append(f"Eurex's figures for {summary.action} are set aside.")
    return folders, sentences


def _from_the_first_changed(
    family: Dossier, changed: Collection[str], action: str | None
) -> list[ActionSummary]:
    """Return a family's actions from the ex date of the first one that the scenario changes."""
    summaries = decided_somehow(family).actions
    since = dt.date.max
    for summary in summaries:
        if summary.action.name == action or not _inputs(summary, family).isdisjoint(changed):
            since = min(since, summary.action.due)
    return [summary for summary in summaries if summary.action.due >= since]


def without_published_r(action: Action) -> tuple[Action, str]:
    """Return the action with its R left to the terms, if they can give one, and a sentence that says which holds."""
    published = f"{action.r_factor:f}"
    if missing := [term for step in action.stated_steps for term in step.missing_terms]:
        return action, f"R stays at the published {published}: the action has no {', '.join(missing)}."
    without_r = action.model_copy(update={"r_factor": None})
    return without_r, f"R comes from the terms, not from the published {published}."


def without_displaced_r(
    actual: Dossier, dossier: Dossier, own_facts: list[Fact]
) -> tuple[Dossier, list[str]]:
    """Return the actions whose published R gives way to a file's close or terms, and a sentence for each.

    `dossier` has the files' facts in it. An R that they state themselves stays.
    """
    own_r = {fact.name for fact in own_facts if isinstance(fact, Action) and fact.r_factor}
    published = {action.name: action for action in facts_of(actual, Action) if action.r_factor}
    if not (own_facts and published):
        return {}, []
    folders: Dossier = {}
    sentences = []
    for summary in decided_somehow(dossier).actions:
        action = summary.action.filed
        if not action.r_factor or action.name not in published or action.name in own_r:
            continue
        has_other_terms = any(
            getattr(action, term) != getattr(published[action.name], term) for term in TERMS
        )
        if has_other_terms or _prices(summary, dossier) != _prices(summary, actual):
            without_r, sentence = without_published_r(action)
            folders[action_name(action.name)] = (without_r,)
            sentences.append(sentence)
    return folders, sentences


def _prices(summary: ActionSummary, dossier: Dossier) -> Close | None:
    """Return the share's prices of the last cum day."""
    if summary.last_cum_day is None:
        return None
    return MarketData(dossier).close(shares(dossier).kin(summary.action.underlying), summary.last_cum_day)


def _inputs(summary: ActionSummary, dossier: Dossier) -> set[str]:
    """Return the keys of the folders that an action's figures rest on."""
    name = summary.action.name
    terms = [folder_of(ProductFact, code) for code in summary.products]
    return {action_name(name), folder_of(Cancellation, name), *terms, *market_folders(summary, dossier)}


def without_figures(
    summary: ActionSummary, dossier: Dossier, changed: Collection[str], only: str | None = None
) -> Dossier:
    """Return an action's published folders emptied, for all products or `only` one.

    What else they said is kept in other folders: the product's share, and that it had open interest.
    """
    folders: Dossier = {}
    for key, folder in dossier.items():
        row = cast(Published, folder[0])
        if list_of(key) != Published.list_name or row.action != summary.action.name or key in changed:
            continue
        if only and row.product != only:
            continue
        folders[key] = ()
        terms_key = folder_of(ProductFact, row.product)
        terms = facts_in(dossier, ProductFact, row.product)
        if not terms:
            continue
        if terms_key not in changed and not any(fact.underlying for fact in terms):
            share = {"underlying": summary.action.underlying}
            folders[terms_key] = tuple(fact.model_copy(update=share) for fact in terms)
        day = summary.last_cum_day
        if day and series_folder(row.product, day) not in changed:
            folders |= _with_open_interest(dossier, row.product, day)
    return folders


def _with_open_interest(dossier: Dossier, code: str, day: dt.date) -> Dossier:
    report = MarketData(dossier).report(code, day)
    if has_open_interest(report) is not None:
        return {}
    rows = {row.key: row for row in report}
    whole = Series(date=day, product=code)
    rows[whole.key] = rows.get(whole.key, whole).model_copy(update={"has_open_interest": True})
    return {series_folder(code, day): tuple(rows[key] for key in sorted(rows))}
