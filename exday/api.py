"""`Ledger`: all that exday can do, for Python, the command line and the web alike.

Each method imports what it needs, so that a status question does not wait for pydantic.
"""

from __future__ import annotations

import os
import threading
from contextlib import closing
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeVar, get_args

from exday.domain.advice import Message, Option
from exday.domain.errors import NotFound, Problem, Refused, quoted
from exday.domain.state import ProductStatus, ProductType, TradingStatus
from exday.progress import Progress, log, silent
from exday.projections.questions import lookup, morning
from exday.projections.times import Day, KnownAt, business_day, ledger_known_at
from exday.store.address import open_store
from exday.store.records.editions import rules_of
from exday.store.records.known import KnownLedger

if TYPE_CHECKING:
    import datetime as dt
    from collections.abc import Callable, Mapping, Sequence
    from decimal import Decimal

    from exday.intake.entering.on_record import OnRecord
    from exday.intake.one_by_one import FileReceipt
    from exday.intake.sources import Intake
    from exday.ledger.application import LedgerApplication
    from exday.ledger.approving import Review
    from exday.ledger.planning import Plan
    from exday.ledger.proposals import Proposal
    from exday.ledger.receipt import Receipt, Signature
    from exday.projections.questions.action_lines import ActionLine
    from exday.projections.questions.history import EntryChanges
    from exday.projections.status import DueAction
    from exday.projections.views.breaks import Break
    from exday.projections.views.comparison import Lifeline
    from exday.projections.views.differences import Reconciliation
    from exday.projections.views.trail import Entry, HistoryItem
    from exday.projections.views.worksheet import Worksheet
    from exday.readers.books.positions import PositionsFile
    from exday.readers.formats.document import ReadOptions, Source
    from exday.uses.audit.hash_checking import Verification
    from exday.uses.audit.reporting import Report
    from exday.uses.audit.subjects import Subject
    from exday.uses.books.outlook import Outlook
    from exday.uses.books.paths import ProductPaths
    from exday.uses.books.restatement import Restatement
    from exday.uses.what_if.scenario import Scenario
    from exday.uses.what_if.sweeping import Sweep
    from exday.uses.what_if.what_if import WhatIf
    from exday.uses.work import Task, WorkList

_CHOICES = {"status": get_args(TradingStatus), "type": get_args(ProductType)}
_NO_FILE = "There is nothing to record. Give at least one file."

T = TypeVar("T")


def _or_company(known: KnownLedger, name: str, ask: Callable[[str], T]) -> T:
    """Return what `ask` gives for a code, an ISIN or an id. A name that is none of these may be a company's."""
    try:
        return ask(name)
    except NotFound:
        from exday.projections.questions.companies import share_of

        isin = share_of(known, name)
        if isin is None:
            raise
    return ask(isin)


def _wanted(**choices: str | None) -> dict[str, str]:
    """Return the status and the type that products must have, as far as they are given. Refuse an unknown one."""
    wanted = {key: value for key, value in choices.items() if value is not None}
    for key, value in wanted.items():
        if value not in _CHOICES[key]:
            known_values = ", ".join(_CHOICES[key])
            raise Refused(Message(Option(key), f" is {quoted(value)}; give one of {known_values}."))
    return wanted


class Ledger:
    """A ledger in an SQLite file or at a postgresql:// address; by default EXDAY_DB, else exday.db.

    Threads may share it. Bad input raises `Refused`, and a ledger out of reach `LedgerUnavailable`.
    `on` is the business day asked about, and `known_at` an entry number or a time.
    """

    def __init__(self, db: str | os.PathLike[str] | None = None, *, progress: Progress = silent) -> None:
        self._store = open_store(os.fspath(db or os.environ.get("EXDAY_DB") or "exday.db"))
        log("ledger_opened", ledger=self._store.name)
        self._progress = progress
        self._writing = threading.Lock()  # threads queue here, not on the database's connections

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self._store.close()

    def create(self) -> None:
        """Make an empty ledger if there is none. `record` does that by itself."""
        with self._store.read() if self._store.exists() else self._store.write():
            pass

    def record(
        self,
        *sources: Source,
        correct: bool = False,
        reason: str | None = None,
        by: str | None = None,
        dry_run: bool = False,
        options: ReadOptions | None = None,
        confirms: Receipt | None = None,
    ) -> Receipt:
        """Store the facts of paths, `Document`s or dicts as one entry. With `correct`, they win.

        `confirms` is the receipt of a dry run: if the result is another by now, the call is refused.
        """
        from exday.intake.sources import Intake
        from exday.ledger.receipt import Signature

        signature = Signature("correct" if correct else "record", by, reason, confirms)
        if not sources:
            raise Refused(_NO_FILE)
        return self._record(Intake.of(sources, options, self._progress), signature, dry_run)

    def record_each(
        self,
        *sources: Source,
        correct: bool = False,
        reason: str | None = None,
        by: str | None = None,
        dry_run: bool = False,
        options: ReadOptions | None = None,
    ) -> list[FileReceipt]:
        """Store each source as an entry of its own. One that is refused holds back no other."""
        from exday.intake.one_by_one import record_each
        from exday.ledger.receipt import Signature
        from exday.readers.formats.document import ReadOptions

        signature = Signature("correct" if correct else "record", by, reason)
        if not sources:
            raise Refused(_NO_FILE)
        record = partial(self._record, signature=signature, dry_run=dry_run)
        return record_each(sources, options or ReadOptions(), self._progress, record)

    def _record(self, intake: Intake, signature: Signature, dry_run: bool) -> Receipt:
        plan = partial(intake.plan, progress=self._progress, correct=signature.kind == "correct")
        return self._write(plan, signature, dry_run)

    def enter(
        self,
        name: str,
        *,
        correct: bool = False,
        reason: str | None = None,
        by: str | None = None,
        dry_run: bool = False,
        confirms: Receipt | None = None,
        product: str | None = None,
        **values: Any,
    ) -> Receipt:
        """Record values of an action, under the names of the options of `exday enter`.

        `name` is its id, a product's code, an ISIN or the company. The values are size, currency, close,
        official_price, open_interest, terms, ex_date, successor, successor_starts, open_interest_ends and
        discontinued. `product` says which of the action's products they are for.
        """
        from exday.domain.entered import ActionValues
        from exday.intake.entering import plan as entering
        from exday.ledger.receipt import Signature

        signature = Signature("correct" if correct else "record", by, reason, confirms)
        self._must_exist()
        given = ActionValues(**values)
        product = product or None  # programs written for an earlier release pass "" for no product

        def plan(known: KnownLedger) -> Plan:
            ask = partial(
                entering.plan, known, values=given, progress=self._progress, correct=correct, product=product
            )
            return _or_company(known, name, ask)

        return self._write(plan, signature, dry_run)

    def entered(self, action_id: str) -> OnRecord:
        """Return the values of an action that `enter` could correct, as they are on record."""
        from exday.intake.entering.on_record import on_record

        with self._store.read() as tx:
            return on_record(tx, action_id)

    def pull(
        self,
        *names: str,
        url: str | None = None,
        key: str | None = None,
        correct: bool = False,
        reason: str | None = None,
        by: str | None = None,
        dry_run: bool = False,
        confirms: Receipt | None = None,
    ) -> Receipt:
        """Take products and series from Eurex's reference data API. `key` defaults to EUREX_API_KEY."""
        from exday.intake.pulling import Pull
        from exday.ledger.receipt import Signature
        from exday.readers.eurex.reference_api import ReferenceApi

        signature = Signature("correct" if correct else "record", by, reason, confirms)
        with closing(ReferenceApi(key or os.environ.get("EUREX_API_KEY"), url)) as api:
            pull = Pull(self._store, api, names, self._progress)
        return self._write(partial(pull.plan, progress=self._progress, correct=correct), signature, dry_run)

    def _must_exist(self) -> None:
        with self._store.read():
            pass

    def _write(self, plan: Callable[[KnownLedger], Plan], signature: Signature, dry_run: bool) -> Receipt:
        from exday.ledger.entry import write_entry

        with self._writing:
            return write_entry(self._store, plan, signature, self._progress, dry_run=dry_run)

    def retract(
        self,
        what: str,
        where: Mapping[str, object] | None = None,
        *,
        reason: str,
        only: Sequence[str] = (),
        by: str | None = None,
        dry_run: bool = False,
        confirms: Receipt | None = None,
    ) -> Receipt:
        """Take back the action `what`, or the facts of the list `what` that have the values in `where`.

        With `only`, just those keys are taken from them.
        """
        from exday.ledger import retraction
        from exday.ledger.receipt import Signature

        signature = Signature("retract", by, reason, confirms)
        return self._write(partial(retraction.plan, what=what, where=where, only=only), signature, dry_run)

    def accept(
        self,
        name: str,
        *,
        reason: str,
        product: str | None = None,
        by: str | None = None,
        dry_run: bool = False,
        confirms: Receipt | None = None,
    ) -> Receipt:
        """Accept the open breaks of an action or a product, for just their present figures. No size changes.

        With `product`, only that product's break of the action is accepted.
        """
        from exday.ledger import accepting
        from exday.ledger.receipt import Signature

        signature = Signature("accept", by, reason, confirms)
        self._must_exist()

        def plan(known: KnownLedger) -> Plan:
            return _or_company(known, name, partial(accepting.plan, known, reason=reason, product=product))

        return self._write(plan, signature, dry_run)

    def four_eyes(
        self,
        on: bool,
        *,
        reason: str,
        by: str | None = None,
        dry_run: bool = False,
        confirms: Receipt | None = None,
    ) -> Receipt:
        """Switch four eyes on or off. While they are on, a write becomes a proposal, and so does switching off."""
        from exday.ledger import four_eyes
        from exday.ledger.receipt import Signature

        signature = Signature("four_eyes_on" if on else "four_eyes_off", by, reason, confirms)
        return self._write(partial(four_eyes.switch_plan, on=on), signature, dry_run)

    def four_eyes_are_on(self) -> bool:
        """Return whether a change needs a second person's approval."""
        from exday.ledger import proposals

        with self._store.read() as tx:
            return proposals.four_eyes_are_on(tx)

    def proposals(
        self,
        *,
        all: bool = False,
        newest_first: bool = False,
        skip: int = 0,
        limit: int | None = None,
        brief: bool = False,
    ) -> list[Proposal]:
        """Return the proposals that wait, oldest first. `all` adds the approved and the rejected ones.

        Those that wait have every fact, corrections first. With `brief`, many new rows are only counted.
        """
        from exday.ledger import proposals

        listed = []
        with self._store.read() as tx:
            numbers = sorted(proposals.numbers(tx, ended_too=all), reverse=newest_first)
            for number in numbers[skip:][:limit]:
                proposal = proposals.one(KnownLedger(tx), number)
                if proposal.state == "waiting" and not brief:
                    proposal = proposals.with_every_fact(tx, proposal)
                listed.append(proposal)
        return listed

    def count_proposals(self) -> int:
        """Return how many proposals wait. None of them is loaded."""
        from exday.ledger import proposals

        with self._store.read() as tx:
            return len(proposals.numbers(tx, ended_too=False))

    def proposal(self, number: int) -> Proposal:
        """Return one proposal with every fact, corrections first, whatever has become of it."""
        from exday.ledger import proposals

        with self._store.read() as tx:
            return proposals.with_every_fact(tx, proposals.one(KnownLedger(tx), number))

    def review(self, number: int) -> Review:
        """Return what a waiting proposal's facts would do today, and whether that is what its preview shows."""
        from exday.ledger import approving
        from exday.store.snapshot import snapshot

        with snapshot(self._store) as tx:
            return approving.review(KnownLedger(tx), number)

    def approve(
        self,
        number: int,
        *,
        by: str | None = None,
        dry_run: bool = False,
        as_now: bool = False,
        confirms: Receipt | None = None,
    ) -> Receipt:
        """Store another person's proposal, unless it would by now have another result.

        With `as_now`, store what the same facts do today, if they conflict with nothing.
        """
        from exday.ledger import approving

        with self._store.read() as tx:
            signature = approving.approval_signature(tx, number, by, confirms)
        return self._write(partial(approving.approval_plan, number=number, as_now=as_now), signature, dry_run)

    def rejections(self, maker: str) -> list[Proposal]:
        """Return a maker's recent proposals that another person rejected, and that the maker has not followed up."""
        from exday.ledger.rejections import unanswered

        with self._store.read() as tx:
            return unanswered(KnownLedger(tx), maker)

    def send_again(self, number: int, *, reason: str | None = None, by: str | None = None) -> Receipt:
        """Make a new proposal of the facts of your own rejected one."""
        from exday.ledger import approving

        with self._store.read() as tx:
            signature = approving.signature_to_send_again(tx, number, by, reason)
        return self._write(partial(approving.plan_to_send_again, number=number), signature, dry_run=False)

    def reject(self, number: int, *, reason: str, by: str | None = None) -> Receipt:
        """End a proposal without storing its facts. Its maker may do that too."""
        from exday.ledger import four_eyes
        from exday.ledger.receipt import Signature

        signature = Signature("reject", by, reason, proposal=number)
        return self._write(partial(four_eyes.rejection_plan, number=number), signature, dry_run=False)

    def upgrade(self, *, by: str | None = None, dry_run: bool = False) -> Receipt:
        """Decide every family again under today's rules, and supersede in one entry what no longer holds."""
        from exday.ledger import upgrading

        with self._store.read() as tx:  # also refuses a ledger that does not exist
            if dry_run:
                return upgrading.upgrade(tx, by, self._progress, dry_run=True)
        with self._writing, self._store.write() as tx:
            return upgrading.upgrade(tx, by, self._progress)

    def upgrade_is_due(self) -> bool:
        """Return whether an older edition of the rules decided the last entry."""
        if not self._store.exists():
            return False
        with self._store.read() as tx:
            return rules_of(tx).are_older

    def application(self) -> LedgerApplication:
        """Return the ledger as an `eventsourcing` application that only reads. It works while this `Ledger` is open."""
        from exday.ledger.application import LedgerApplication

        return LedgerApplication(self._store)

    def status(
        self,
        *names: str,
        on: Day | None = None,
        known_at: KnownAt | None = None,
        status: TradingStatus | None = None,
        type: ProductType | None = None,
        after: str = "",
        limit: int | None = None,
    ) -> list[ProductStatus]:
        """Return the products of codes, ISINs or companies; with no names all, by code.

        `after` and `limit` page them.
        """
        day = business_day(on)
        wanted = _wanted(status=status, type=type)
        if (after and not lookup.is_name(after)) or (limit is not None and limit < 0):
            raise Refused("`after` must be a product code, and `limit` must not be negative.")
        by_code: dict[str, ProductStatus] = {}
        unknown: list[Problem] = []
        with self._store.read() as tx:
            known = ledger_known_at(tx, known_at)
            if not names:
                return lookup.listed(known, day, wanted, after.upper(), limit)
            for name in names:
                try:
                    for state in _or_company(known, name, partial(lookup.named, known, day=day)):
                        by_code[state.code] = state
                except NotFound as error:
                    unknown += error.problems
        if unknown:
            raise NotFound(*unknown)
        states = lookup.matching(by_code.values(), wanted)
        return [state for state in states if state.code > after.upper()][:limit]

    def search(
        self,
        text: str,
        *,
        on: Day | None = None,
        limit: int = 50,
        status: TradingStatus | None = None,
        after: str | None = None,
    ) -> list[ProductStatus]:
        """Return the products whose code, name or ISIN holds the text.

        With `after`, they come by code, from behind that one.
        """
        if after and not lookup.is_name(after):
            raise Refused("`after` must be a product code.")
        wanted = _wanted(status=status or None)
        with self._store.read() as tx:
            return lookup.search(KnownLedger(tx), text, business_day(on), limit, wanted, after)

    def morning(self, *, on: Day | None = None, days: int = 14) -> list[DueAction]:
        """Return what goes ex within `days`, and what is past its ex date and still waits."""
        with self._store.read() as tx:
            return morning.due(KnownLedger(tx), business_day(on), max(0, days))

    def actions(
        self,
        text: str = "",
        *,
        open: bool = False,
        on: Day | None = None,
        known_at: KnownAt | None = None,
        skip: int = 0,
        limit: int | None = None,
        withdrawn: bool = False,
    ) -> list[ActionLine]:
        """Return the actions announced by a day, latest first. `text` finds a company, a code or an ISIN.

        With `withdrawn`, those that were retracted or lost their date follow, as cancelled, with the days they had.
        """
        from exday.projections.questions import actions
        from exday.projections.questions.withdrawn import withdrawn as withdrawn_lines

        if skip < 0 or (limit or 0) < 0:
            raise Refused("`skip` and `limit` must not be negative.")
        with self._store.read() as tx:
            known, day = ledger_known_at(tx, known_at), business_day(on)
            lines = actions.listed(known, text, day, only_open=open)
            end = None if limit is None else skip + limit
            page = [make_line() for make_line in islice(lines, skip, end)]
            if withdrawn:
                page += withdrawn_lines(known, text, day)
        return page

    def action(
        self, action_id: str, *, on: Day | None = None, known_at: KnownAt | None = None
    ) -> ActionLine | None:
        """Return one action's line, by its id."""
        from exday.projections.questions.action_lines import Lines

        with self._store.read() as tx:
            return Lines(ledger_known_at(tx, known_at), business_day(on)).named(action_id)

    def work(self, text: str = "", *, on: Day | None = None) -> list[Task]:
        """Return all that is to be done, the most urgent first: breaks, next steps and proposals."""
        return self.work_list(text, on=on).tasks()

    def work_list(
        self, text: str = "", *, on: Day | None = None, most_undated: int | None = None
    ) -> WorkList:
        """Return all that is to be done, action by action.

        `most_undated` limits the actions that only await Eurex, which may be thousands.
        """
        from exday.uses import work

        with self._store.read() as tx:
            return work.work_list(KnownLedger(tx), text, business_day(on), most_undated)

    def breaks(
        self, name: str | None = None, *, all: bool = False, known_at: KnownAt | None = None
    ) -> list[Break]:
        """Return the open breaks, or those of an action, a code or an ISIN. `all` adds the accepted ones."""
        from exday.projections.questions import breaks

        with self._store.read() as tx:
            known = ledger_known_at(tx, known_at)
            return _or_company(known, name or "", partial(breaks.listed, known, accepted_too=all))

    def history(
        self,
        name: str,
        *,
        on: Day | None = None,
        known_at: KnownAt | None = None,
        superseded: bool = False,
        details: bool = True,
    ) -> list[HistoryItem]:
        """Return the events of a code or an ISIN in business order; with `on`, only those up to that day.

        It is quicker without each event's `details`.
        """
        from exday.projections.questions import history

        day = None if on is None else business_day(on)
        with self._store.read() as tx:
            known = ledger_known_at(tx, known_at)
            items = _or_company(
                known, name, partial(history.history, known, superseded=superseded, details=details)
            )
        return [item for item in items if day is None or item.date is None or item.date <= day]

    def timeline(self, code: str, *, known_at: KnownAt | None = None) -> Lifeline:
        """Return a product's statuses and sizes through its whole life. A company will do, if it has one product."""
        from exday.projections.questions import timelines

        with self._store.read() as tx:
            return timelines.of_product(ledger_known_at(tx, known_at), code)

    def timelines(self, of: Worksheet | str, *, known_at: KnownAt | None = None) -> list[Lifeline]:
        """Return the timelines of a worksheet's products, of a code or of a company, followed by their successors'."""
        from exday.projections.questions import timelines

        with self._store.read() as tx:
            known = ledger_known_at(tx, known_at)
            return timelines.of_name(known, of) if isinstance(of, str) else timelines.of_action(known, of)

    def replay(self, name: str, *, on: Day | None = None, known_at: KnownAt | None = None) -> list[Worksheet]:
        """Return the worksheets of an action, a code or an ISIN; with `on`, of those announced by that day."""
        from exday.uses.audit import replaying

        day = None if on is None else business_day(on)
        with self._store.read() as tx:
            known = ledger_known_at(tx, known_at)
            sheets = _or_company(known, name, partial(replaying.replay, known))
        return sheets if day is None else replaying.up_to(sheets, day)

    def report(self, name: str, *, on: Day | None = None, known_at: KnownAt | None = None) -> Report:
        """Return an auditor's evidence on an action, or on all actions of a code or an ISIN, retracted ones too."""
        from exday.uses.audit import reporting

        day = None if on is None else business_day(on)
        with self._store.read() as tx:
            known = ledger_known_at(tx, known_at)
            return _or_company(known, name, partial(reporting.report, known, day=day))

    def log(
        self,
        *,
        before: int | None = None,
        limit: int | None = None,
        by: str = "",
        about: str = "",
        on: Day | None = None,
    ) -> list[Entry]:
        """Return the entries, newest first.

        They can be those of a person, `about` a company or code, or made `on` a day.
        """
        from exday.projections.questions import history

        with self._store.read() as tx:
            if not (by.strip() or about.strip() or on):
                return history.entries(tx, before, limit)
            from exday.uses.audit import subjects

            day = business_day(on) if on else None
            fitting = subjects.filtered(tx, before, by, about, day)
            return list(islice(fitting, None if limit is None else max(0, limit)))

    def subjects(self, entries: Sequence[Entry]) -> list[Subject]:
        """Return what each of these entries was about."""
        from exday.uses.audit import subjects

        with self._store.read() as tx:
            return subjects.subjects_of(tx, entries)

    def entry_at(self, known_at: KnownAt | None = None) -> Entry | None:
        """Return the latest entry, or the latest made by `known_at`.

        Its number pins several questions to one moment.
        """
        from exday.projections.questions import history

        with self._store.read() as tx:
            number = ledger_known_at(tx, known_at).entry
            return history.entry(tx, number) if number else None

    def changes(self, entry: int, *, skip: int = 0, limit: int | None = None) -> EntryChanges:
        """Return what one entry changed. `skip` and `limit` count its folders and products, in their stored order."""
        from exday.projections.questions import history

        with self._store.read() as tx:
            return history.changes(tx, entry, skip, limit)

    def feed(self, *, after: int = 0, limit: int = 1_000) -> list[HistoryItem]:
        """Return all events in the order in which they were recorded, from the one after a cursor."""
        from exday.projections.questions import history

        with self._store.read() as tx:
            return history.feed(tx, after, limit)

    def source(self, sha256: str) -> bytes:
        """Return a file that was recorded, by its hash. Of a settlement price file, the rows that were used."""
        from exday.projections.questions import history

        with self._store.read() as tx:
            return history.source(tx, sha256)

    def what_if(
        self, scenario: Scenario, *, on: Day | None = None, known_at: KnownAt | None = None
    ) -> WhatIf:
        """Return the products as they are, beside the products as they would be. Nothing is stored."""
        from exday.store.snapshot import snapshot
        from exday.uses.what_if import what_if

        with snapshot(self._store) as tx:
            return what_if.what_if(ledger_known_at(tx, known_at), scenario, business_day(on))

    def sweep(
        self,
        scenario: Scenario,
        term: str,
        values: Sequence[Decimal | str],
        *,
        known_at: KnownAt | None = None,
    ) -> Sweep:
        """Return R and the sizes for each value of the closing price ("close") or of another term."""
        from exday.store.snapshot import snapshot
        from exday.uses.what_if import sweeping

        with snapshot(self._store) as tx:
            return sweeping.sweep(ledger_known_at(tx, known_at), scenario, term, values)

    def restate(
        self,
        positions: Source,
        *,
        start: Day,
        end: Day | None = None,
        scenario: Scenario | None = None,
        known_at: KnownAt | None = None,
        options: ReadOptions | None = None,
    ) -> Restatement:
        """Carry a book of positions from the close of `start` to `end`."""
        from exday.uses.books.restatement import Restatement

        first_day, last_day = business_day(start, Option("from")), business_day(end, Option("to"))
        file, paths = self._book(positions, first_day, Option("from"), scenario, known_at, options)
        return Restatement(file, paths, (first_day, last_day), self._progress)

    def ahead(
        self,
        positions: Source,
        *,
        on: Day | None = None,
        known_at: KnownAt | None = None,
        options: ReadOptions | None = None,
    ) -> Outlook:
        """Return which positions of a book, as it stands on a day, the actions announced by then will touch."""
        from exday.uses.books.outlook import Outlook

        day = business_day(on)
        return Outlook(*self._book(positions, day, Option("on"), None, known_at, options), day)

    def _book(
        self,
        source: Source,
        day: dt.date,
        option: Option,
        scenario: Scenario | None,
        known_at: KnownAt | None,
        options: ReadOptions | None,
    ) -> tuple[PositionsFile, ProductPaths]:
        """Return a book as it stands on a day, and its products' paths. `option` is the one that gave the day."""
        from exday.readers.books.positions import PositionsFile
        from exday.readers.formats.document import ReadOptions
        from exday.uses.books.paths import ProductPaths
        from exday.uses.books.statement_day import check_statement_day

        file = PositionsFile(source, options or ReadOptions(), day)
        paths = ProductPaths.of(self._store, scenario, known_at)
        check_statement_day(file, paths, day, option)
        return file, paths

    def reconcile(
        self, published: Source, *, action: str | None = None, options: ReadOptions | None = None
    ) -> Reconciliation:
        """Compare an action with its result page, or all sizes with a settlement price file."""
        from exday.readers.formats.document import ReadOptions
        from exday.uses.audit import reconciling

        with self._store.read() as tx:
            return reconciling.reconcile(tx, published, action, options or ReadOptions())

    def verify(self, *, digest: str | None = None, since: str | None = None) -> Verification:
        """Check hashes, events and projections; with `digest`, also that this history is still there.

        `since` is such a digest too, and the entries up to it are not decided again.
        """
        from exday.uses.audit import verifying

        with self._store.read() as tx:
            return verifying.verify(tx, self._progress, digest, since)

    def rebuild(self) -> Verification:
        """Fill the projections anew from the stored rows, unless the hash chain is broken."""
        from exday.projections import projector
        from exday.uses.audit.hash_checking import check_chain

        self._must_exist()
        with self._writing, self._store.write() as tx:
            verification = check_chain(tx, self._progress)
            if verification.ok:
                projector.rebuild(tx, self._progress)
        return verification

    def export_to(self, path: str | os.PathLike[str]) -> Verification:
        """Write the whole ledger to a new JSON Lines file."""
        from exday.uses.audit import backup

        with self._store.read() as tx:
            return backup.export(tx, Path(path), self._progress)

    def import_from(self, path: str | os.PathLike[str]) -> Verification:
        """Restore an export into this ledger, which must be empty."""
        from exday.uses.audit import backup

        with self._writing:
            return backup.restore(self._store, Path(path), self._progress)
