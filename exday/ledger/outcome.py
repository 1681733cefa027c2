"""What a plan comes to: the rows for each family, and the receipt that tells of them. Nothing is stored here."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from exday.domain.decide import decide
from exday.domain.events import Event
from exday.domain.facts.keys import action_name, home_name, list_of
from exday.domain.facts.lists import WholeList
from exday.domain.fold import Period, periods
from exday.domain.stream import ProductAggregate, StreamEvent, project
from exday.ledger.planning import FamilyChange, Plan, lost_products
from exday.ledger.receipt import Receipt
from exday.progress import Progress, tracked
from exday.projections.views.breaks import breaks_of
from exday.projections.views.changes import fact_changes, product_change, waiting
from exday.projections.views.next_steps import steps_in
from exday.projections.views.worksheet import Streams, Worksheet, worksheet
from exday.store.records.mapper import Filed

MAX_SHEETS = 5


class AmendedProduct(NamedTuple):
    before: ProductAggregate
    appended: list[StreamEvent]
    after: ProductAggregate
    timeline: list[Period]
    timeline_before: list[Period]


class FamilyRows(NamedTuple):
    """All that an entry appends for one family."""

    filings: list[Filed]
    products: list[AmendedProduct]


def receipt_of(
    plan: Plan, entry: int, progress: Progress, store: Callable[[FamilyRows], None] | None = None
) -> Receipt:
    """What the plan would change as that entry. Each family's rows are handed to `store`, if it is given."""
    receipt = Receipt(
        notes=list(plan.notes),
        warnings=list(plan.warnings),
        passed_over=plan.passed_over,
        reconciled=plan.reconciled,
        pages=plan.pages,
    )
    stated = (s for change in plan.changes for of_key in change.merged.stated.values() for s in of_key[:10])
    lists = tuple(sorted({s.file for s in stated if isinstance(s.fact, WholeList)}))
    for change in tracked(plan.changes, progress, "Storing", len(plan.changes)):
        rows = _rows(change, entry, lists)
        _tell(receipt, change, rows)
        if store:
            store(rows)
        else:
            receipt.sheets += islice(_sheets(change), MAX_SHEETS - len(receipt.sheets))
    return receipt


def _sheets(change: FamilyChange) -> Iterator[Worksheet]:
    """The worksheets of the actions that a change is about, without their inputs and series."""
    decision = change.decision
    touched = {event.action for _, events in change.amendments for event in events}
    for summary in decision.actions:
        if summary.action.name in touched or action_name(summary.action.name) in change.merged.folders:
            sheet = worksheet(summary, decision, Streams(decision.events), ())
            yield replace(
                sheet, products=tuple(replace(p, series=(), published=(), events=()) for p in sheet.products)
            )


def _rows(change: FamilyChange, entry: int, lists: tuple[str, ...]) -> FamilyRows:
    filings = list(filings_of(change, entry))
    files_of = _files_by_event(filings)
    products = []
    for before, events in change.amendments:
        appended = [
            StreamEvent(before.id, version, entry, files_of(before.code, event) or lists, event)
            for version, event in enumerate(events, before.version + 1)
        ]
        after = project(before, appended) or before
        now, was = (periods(own.code, own.standing.values()) for own in (after, before))
        products.append(AmendedProduct(before, appended, after, now, was))
    return FamilyRows(filings, products)


def _tell(receipt: Receipt, change: FamilyChange, rows: FamilyRows) -> None:
    receipt.warnings += [*change.merged.warnings, *_new_warnings(change)]
    if change.family.is_relisted and not (rows.filings or rows.products):
        return  # the entry turns out not to concern it
    receipt.waiting += waiting(change.decision)
    receipt.next += steps_in(change.decision)
    for code, events in sorted(change.decision.events.items()):
        receipt.breaks += [found for found in breaks_of(code, events) if not found.accepted]
    receipt.notes += change.merged.notes
    for filed in rows.filings:
        old = change.on_file.get(filed.key)
        receipt.facts += fact_changes(old.folder if old else (), filed.folder)
    for before, _, after, timeline, was in rows.products:
        receipt.products.append(product_change(before, after, was, timeline))


def filings_of(change: FamilyChange, entry: int) -> Iterator[Filed]:
    """The new version of each folder that changes."""
    for key, folder in sorted(change.merged.folders.items()):
        old = change.on_file.get(key)
        files = tuple(dict.fromkeys(stated.file for stated in change.merged.stated.get(key, ())))
        yield Filed(key, old.version + 1 if old else 1, entry, files, folder)


def _new_warnings(change: FamilyChange) -> list[str]:
    """The warnings that this entry brings about. Those that the family had before are not repeated."""
    if not (change.merged.folders or change.family.is_relisted):
        return []
    before = {product.code: product.standing.values() for product, _ in change.amendments}
    warnings = list(lost_products(before, change.decision))
    if change.decision.warnings:
        known = {warning.message for warning in decide(change.family.before).warnings}
        warnings += [warning.message for warning in change.decision.warnings if warning.message not in known]
    return warnings


def _files_by_event(filings: list[Filed]) -> Callable[[str, Event], tuple[str, ...]]:
    """Returns a function that gives the files of a product's event: those of the folders it rests on, else all."""
    every = tuple(sorted({file for filed in filings for file in filed.files}))
    files: dict[tuple[str, str], set[str]] = defaultdict(set)
    for filed in filings:
        name = list_of(filed.key)
        is_for_all = name in ("close", "introduction")
        files[name, "" if is_for_all else home_name(filed.key)].update(filed.files)

    def files_of(code: str, event: Event) -> tuple[str, ...]:
        if len(every) < 2:
            return every
        homes = (code, action_name(event.action or ""), "")
        own = {file for name in event.rests_on for home in homes for file in files.get((name, home), ())}
        return tuple(sorted(own)) or every

    return files_of
