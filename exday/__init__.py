"""exday: the lifecycle of Eurex equity derivatives through corporate actions.

The names here are the public surface. Each is imported on first use, to keep the command quick. So each stands
twice: in an import that only type checkers read, and in `_HOMES`. A test holds the two lists equal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from exday.api import Ledger as Ledger
    from exday.domain.entered import NeededValue as NeededValue
    from exday.domain.errors import (
        ExdayError as ExdayError,
        LedgerUnavailable as LedgerUnavailable,
        NotFound as NotFound,
        Problem as Problem,
        Refused as Refused,
    )
    from exday.domain.events import (
        ActionAnnounced as ActionAnnounced,
        ActionCancelled as ActionCancelled,
        Adjusted as Adjusted,
        BasketChanged as BasketChanged,
        Discontinued as Discontinued,
        Event as Event,
        FiguresCompared as FiguresCompared,
        Halted as Halted,
        InputAwaited as InputAwaited,
        LastCumDayClosed as LastCumDayClosed,
        Listed as Listed,
        NewContractIntroduced as NewContractIntroduced,
        OrdersDeleted as OrdersDeleted,
        ProductTerms as ProductTerms,
        Renamed as Renamed,
        Resumed as Resumed,
        RunOffBegan as RunOffBegan,
        SeriesAdjusted as SeriesAdjusted,
        SeriesChange as SeriesChange,
        Settled as Settled,
        SizeChange as SizeChange,
        SizeReported as SizeReported,
        SuccessorDropped as SuccessorDropped,
        Superseded as Superseded,
        Suspended as Suspended,
        TermsRestated as TermsRestated,
        Waived as Waived,
    )
    from exday.domain.facts.page import Mark as Mark, MarkedPage as MarkedPage
    from exday.domain.rules.adjusting import Adjustment as Adjustment, Contract as Contract
    from exday.domain.rules.comparing import Comparison as Comparison
    from exday.domain.rules.factor import Factor as Factor
    from exday.domain.rules.holdings import Holding as Holding
    from exday.domain.rules.positions import Carried as Carried, RestatedPosition as RestatedPosition
    from exday.domain.state import Pending as Pending, ProductStatus as ProductStatus
    from exday.domain.stream import ProductAggregate as ProductAggregate, StreamEvent as StreamEvent
    from exday.intake.entering.on_record import OnRecord as OnRecord
    from exday.intake.one_by_one import FileReceipt as FileReceipt
    from exday.ledger.application import LedgerApplication as LedgerApplication
    from exday.ledger.approving import Review as Review
    from exday.ledger.following import EventMapper as EventMapper
    from exday.ledger.proposals import Proposal as Proposal
    from exday.ledger.receipt import Receipt as Receipt
    from exday.projections.questions.action_lines import ActionLine as ActionLine
    from exday.projections.questions.history import EntryChanges as EntryChanges
    from exday.projections.status import DueAction as DueAction
    from exday.projections.views.breaks import Break as Break, FigureLine as FigureLine
    from exday.projections.views.changes import (
        EventLine as EventLine,
        FactChange as FactChange,
        ProductChange as ProductChange,
        Waiting as Waiting,
    )
    from exday.projections.views.comparison import (
        Lifeline as Lifeline,
        ProductComparison as ProductComparison,
        Stage as Stage,
    )
    from exday.projections.views.differences import (
        Difference as Difference,
        Reconciliation as Reconciliation,
        Unchecked as Unchecked,
    )
    from exday.projections.views.formulas import Calculation as Calculation, Figure as Figure
    from exday.projections.views.next_steps import NextStep as NextStep
    from exday.projections.views.plain import plain as plain
    from exday.projections.views.trail import Entry as Entry, HistoryItem as HistoryItem
    from exday.projections.views.worksheet import (
        LifeEvent as LifeEvent,
        ProductSheet as ProductSheet,
        SeriesLine as SeriesLine,
        SizeLine as SizeLine,
        SourcedValue as SourcedValue,
        Worksheet as Worksheet,
    )
    from exday.readers.formats.document import Document as Document, ReadOptions as ReadOptions
    from exday.store.records.entries import SourceFile as SourceFile
    from exday.uses.audit.break_stories import BreakStory as BreakStory
    from exday.uses.audit.hash_checking import Outdated as Outdated, Verification as Verification
    from exday.uses.audit.provenance import EntryPart as EntryPart
    from exday.uses.audit.reporting import ActionReport as ActionReport, Report as Report
    from exday.uses.audit.subjects import Subject as Subject
    from exday.uses.books.outlook import AffectedPosition as AffectedPosition, Outlook as Outlook
    from exday.uses.books.restatement import CurrencyTotal as CurrencyTotal, Restatement as Restatement
    from exday.uses.what_if.scenario import Scenario as Scenario
    from exday.uses.what_if.sweeping import Sweep as Sweep, SweepRow as SweepRow
    from exday.uses.what_if.what_if import WhatIf as WhatIf
    from exday.uses.work import Task as Task, WorkList as WorkList

_HOMES = {
    "exday.domain.entered": ["NeededValue"],
    "exday.domain.errors": ["ExdayError", "LedgerUnavailable", "NotFound", "Problem", "Refused"],
    "exday.domain.events": [
        "ActionAnnounced",
        "ActionCancelled",
        "Adjusted",
        "BasketChanged",
        "Discontinued",
        "Event",
        "FiguresCompared",
        "Halted",
        "InputAwaited",
        "LastCumDayClosed",
        "Listed",
        "NewContractIntroduced",
        "OrdersDeleted",
        "ProductTerms",
        "Renamed",
        "Resumed",
        "RunOffBegan",
        "SeriesAdjusted",
        "SeriesChange",
        "Settled",
        "SizeChange",
        "SizeReported",
        "SuccessorDropped",
        "Superseded",
        "Suspended",
        "TermsRestated",
        "Waived",
    ],
    "exday.domain.facts.page": ["Mark", "MarkedPage"],
    "exday.domain.stream": ["ProductAggregate", "StreamEvent"],
    "exday.domain.rules.adjusting": ["Adjustment", "Contract"],
    "exday.domain.rules.comparing": ["Comparison"],
    "exday.domain.rules.factor": ["Factor"],
    "exday.domain.rules.holdings": ["Holding"],
    "exday.domain.rules.positions": ["Carried", "RestatedPosition"],
    "exday.domain.state": ["Pending", "ProductStatus"],
    "exday.api": ["Ledger"],
    "exday.ledger.application": ["LedgerApplication"],
    "exday.projections.questions.action_lines": ["ActionLine"],
    "exday.projections.questions.history": ["EntryChanges"],
    "exday.uses.audit.break_stories": ["BreakStory"],
    "exday.uses.audit.hash_checking": ["Outdated", "Verification"],
    "exday.uses.audit.provenance": ["EntryPart"],
    "exday.uses.audit.reporting": ["ActionReport", "Report"],
    "exday.uses.audit.subjects": ["Subject"],
    "exday.intake.entering.on_record": ["OnRecord"],
    "exday.intake.one_by_one": ["FileReceipt"],
    "exday.ledger.following": ["EventMapper"],
    "exday.ledger.approving": ["Review"],
    "exday.ledger.proposals": ["Proposal"],
    "exday.ledger.receipt": ["Receipt"],
    "exday.uses.books.outlook": ["AffectedPosition", "Outlook"],
    "exday.uses.books.restatement": ["CurrencyTotal", "Restatement"],
    "exday.uses.what_if.scenario": ["Scenario"],
    "exday.uses.what_if.sweeping": ["Sweep", "SweepRow"],
    "exday.uses.what_if.what_if": ["WhatIf"],
    "exday.uses.work": ["Task", "WorkList"],
    "exday.projections.views.breaks": ["Break", "FigureLine"],
    "exday.projections.views.changes": ["EventLine", "FactChange", "ProductChange", "Waiting"],
    "exday.projections.views.comparison": ["Lifeline", "ProductComparison", "Stage"],
    "exday.projections.views.differences": ["Difference", "Reconciliation", "Unchecked"],
    "exday.projections.views.formulas": ["Calculation", "Figure"],
    "exday.projections.views.next_steps": ["NextStep"],
    "exday.projections.views.plain": ["plain"],
    "exday.projections.status": ["DueAction"],
    "exday.projections.views.trail": ["Entry", "HistoryItem"],
    "exday.store.records.entries": ["SourceFile"],
    "exday.projections.views.worksheet": [
        "LifeEvent",
        "ProductSheet",
        "SeriesLine",
        "SizeLine",
        "SourcedValue",
        "Worksheet",
    ],
    "exday.readers.formats.document": ["Document", "ReadOptions"],
}

if not TYPE_CHECKING:
    _HOME_OF = {name: module for module, names in _HOMES.items() for name in names}
    __all__ = sorted(_HOME_OF)

    def __getattr__(name: str) -> Any:
        if name not in _HOME_OF:
            raise AttributeError(f"module 'exday' has no attribute {name!r}")
        return getattr(import_module(_HOME_OF[name]), name)

    def __dir__() -> list[str]:
        return __all__
