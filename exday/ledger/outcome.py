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
_ANY_HOME = ""  # that of the facts which may bear on any product of their family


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
    """Return what the plan would change as that entry. Each family's rows are handed to `store`, if it is given."""
    receipt = Receipt(
        notes=list(plan.notes),
        warnings=list(plan.warnings),
        passed_over=plan.passed_over,
        reconciled=plan.reconciled,
        pages=plan.pages,
    )
    list_files = _files_of_whole_lists(plan)
    for change in tracked(plan.changes, progress, "Storing", len(plan.changes)):
        rows = _rows(change, entry, list_files)
        _add_to(receipt, change, rows)
        if store:
            store(rows)
        else:
            receipt.sheets += islice(_sheets(change), MAX_SHEETS - len(receipt.sheets))
    return receipt


def _files_of_whole_lists(plan: Plan) -> tuple[str, ...]:
    files: set[str] = set()
    for change in plan.changes:
        for key, of_folder in change.merged.stated.items():
            if list_of(key) == WholeList.list_name:
                files.update(stated.file for stated in of_folder)
    return tuple(sorted(files))


def _sheets(change: FamilyChange) -> Iterator[Worksheet]:
    """Yield the worksheets of the actions that a change is about, without their inputs and series."""
    decision = change.decision
    touched = {event.action for _, events in change.amendments for event in events}
    for summary in decision.actions:
        if summary.action.name in touched or action_name(summary.action.name) in change.merged.folders:
            sheet = worksheet(summary, decision, Streams(decision.events), ())
            products = (replace(product, series=(), published=(), events=()) for product in sheet.products)
            yield replace(sheet, products=tuple(products))


def _rows(change: FamilyChange, entry: int, list_files: tuple[str, ...]) -> FamilyRows:
    """Return a family's rows. Where it has no new file of its own, its events come from `list_files`."""
    filings = list(filings_of(change, entry))
    files = _FilesOfEvents(filings)
    products = []
    for before, events in change.amendments:
        appended = [
            StreamEvent(before.id, version, entry, files.of(before.code, event) or list_files, event)
            for version, event in enumerate(events, before.version + 1)
        ]
        after = project(before, appended) or before
        products.append(AmendedProduct(before, appended, after, _timeline(after), _timeline(before)))
    return FamilyRows(filings, products)


def _timeline(product: ProductAggregate) -> list[Period]:
    return periods(product.code, product.standing.values())


def _add_to(receipt: Receipt, change: FamilyChange, rows: FamilyRows) -> None:
    receipt.warnings += [*change.merged.warnings, *_new_warnings(change)]
    if change.family.is_relisted and not (rows.filings or rows.products):
        return  # the entry turns out not to concern it
    receipt.waiting += waiting(change.decision)
    receipt.next += steps_in(change.decision)
    for code, events in sorted(change.decision.events.items()):
        receipt.breaks += [each for each in breaks_of(code, events) if not each.accepted]
    receipt.notes += change.merged.notes
    for filed in rows.filings:
        receipt.facts += fact_changes(change.family.folder_on_file(filed.key), filed.folder)
    for before, _, after, timeline, timeline_before in rows.products:
        receipt.products.append(product_change(before, after, timeline_before, timeline))


def filings_of(change: FamilyChange, entry: int) -> Iterator[Filed]:
    """Yield the new version of each folder that changes."""
    for key, folder in sorted(change.merged.folders.items()):
        old = change.family.on_file.get(key)
        files = tuple(dict.fromkeys(stated.file for stated in change.merged.stated.get(key, ())))
        yield Filed(key, old.version + 1 if old else 1, entry, files, folder)


def _new_warnings(change: FamilyChange) -> list[str]:
    """Return the warnings that this entry brings about. Those that the family had before are not repeated."""
    if not change.family.is_touched:
        return []
    before = {product.code: product.standing.values() for product, _ in change.amendments}
    warnings = list(lost_products(before, change.decision))
    if change.decision.warnings:
        earlier = {warning.message for warning in decide(change.family.before).warnings}
        warnings += [
            warning.message for warning in change.decision.warnings if warning.message not in earlier
        ]
    return warnings


class _FilesOfEvents:
    """Which of the files that brought a family's new folders stand behind an event."""

    def __init__(self, filings: list[Filed]) -> None:
        self._all = tuple(sorted({file for filed in filings for file in filed.files}))
        self._by_list_and_home: dict[tuple[str, str], set[str]] = defaultdict(set)
        for filed in filings:
            list_name = list_of(filed.key)
            home = _ANY_HOME if list_name in ("close", "introduction") else home_name(filed.key)
            self._by_list_and_home[list_name, home].update(filed.files)

    def of(self, code: str, event: Event) -> tuple[str, ...]:
        """Return the files of the folders that a product's event rests on. If there are none, return all."""
        if len(self._all) < 2:
            return self._all
        files: set[str] = set()
        for list_name in event.rests_on:
            for home in (code, action_name(event.action or ""), _ANY_HOME):
                files.update(self._by_list_and_home.get((list_name, home), ()))
        return tuple(sorted(files)) or self._all
