"""Eurex's figures are those of the real action, so a what-if that changes the action sets them aside."""

import datetime as dt
from collections.abc import Collection
from typing import cast

from exday.domain.actions.catalogue import TERMS
from exday.domain.facts.dossier import Dossier, facts_of, families_in, shares
from exday.domain.facts.keys import action_name, close_folder, folder_of, list_of, series_folder
from exday.domain.facts.lists import Action, Cancellation, Close, Fact, ProductFact, Published, Series
from exday.domain.lifecycle.decision import ActionSummary
from exday.domain.lifecycle.market_data import MarketData, has_open_interest
from exday.intake.entering.draft import decided_somehow


def without_published(
    actual: Dossier, changed: Collection[str], about: str | None
) -> tuple[Dossier, list[str]]:
    """Return the folders that change when the figures are set aside, and a sentence for each action that had some.

    They are those of the action `about`, of each action that rests on a `changed` folder, and of the later
    actions in their families. Figures among the changed folders are the scenario's own, and stay.
    """
    folders: Dossier = {}
    sentences = []
    for keys in families_in(actual) if any(facts_of(actual, Published)) else ():
        family = {key: actual[key] for key in keys}
        summaries = decided_somehow(family).actions
        assumed = [
            s for s in summaries if s.action.name == about or not _inputs(s, family).isdisjoint(changed)
        ]
        since = min((summary.action.due for summary in assumed), default=dt.date.max)
        for summary in (summary for summary in summaries if summary.action.due >= since):
            if emptied := without_figures(summary, family, changed):
                folders |= emptied
                sentences.append(f"Eurex's figures for {summary.action} are set aside.")
    return folders, sentences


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
    folders: Dossier = {}
    sentences = []
    for summary in decided_somehow(dossier).actions if own_facts and published else ():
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
    name, day = summary.action.name, summary.last_cum_day
    keys = {
        action_name(name),
        folder_of(Cancellation, name),
        *(folder_of(ProductFact, code) for code in summary.products),
    }
    if day:
        keys |= {
            close_folder(isin, day)
            for isin in (*shares(dossier).kin(summary.action.underlying), *summary.baskets)
        }
        keys |= {series_folder(code, day) for code in summary.products}
    return keys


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
        terms = cast(
            tuple[ProductFact, ...], dossier.get(terms_key := folder_of(ProductFact, row.product), ())
        )
        if terms and terms_key not in changed and not any(fact.underlying for fact in terms):
            folders[terms_key] = tuple(
                fact.model_copy(update={"underlying": summary.action.underlying}) for fact in terms
            )
        if terms and (day := summary.last_cum_day) and series_folder(row.product, day) not in changed:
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
