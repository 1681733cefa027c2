"""Checking the ledger against a result page or a settlement price file."""

from exday.domain.advice import Command, Message
from exday.domain.decide import decide
from exday.domain.errors import Refused
from exday.domain.facts.keys import action_name
from exday.domain.facts.lists import Stated
from exday.domain.facts.merge import merge
from exday.domain.facts.page import Page
from exday.intake.pages.figures import page_figures
from exday.intake.pages.placed import PlacedPage
from exday.intake.pages.placing import place
from exday.intake.pages.products import PageProducts
from exday.intake.so_far import FactsSoFar
from exday.projections.questions import lookup
from exday.projections.views.differences import Reconciliation, Unchecked, against_sizes
from exday.projections.views.page_report import PageFigures, page_report
from exday.readers.eurex.price_file import PriceFile
from exday.readers.formats.document import ReadOptions, Source, load, refuse
from exday.readers.recognise import read
from exday.store.database import Transaction
from exday.store.records.known import KnownLedger
from exday.uses.audit import replaying


def reconcile(tx: Transaction, source: Source, action: str | None, options: ReadOptions) -> Reconciliation:
    """Return what recording Eurex's figures would find. No other part of the file counts, and nothing is stored."""
    document, action = load(source), action or options.action
    published = read(document, options)
    if isinstance(published, PriceFile):
        return _against_price_file(tx, published, action)
    if not (isinstance(published, Page) and published.results):
        refuse(document.name, "is neither a page with an adjustment result nor a settlement price file.")
    return _against_page(tx, document.name, published, action, options)


def _against_page(
    tx: Transaction, name: str, page: Page, action: str | None, options: ReadOptions
) -> Reconciliation:
    so_far = FactsSoFar(KnownLedger(tx))
    if action is None:
        action = _fitting_action(so_far, name, page, options)
    summary = replaying.one_action(so_far.known, action)
    dossier = so_far.dossier([action_name(action), *page.codes])
    placed = PlacedPage(name, page, options, summary.action.underlying, dossier, decide(dossier), summary)
    placed.listed_types = so_far.types_listed(page.codes, summary.action.due)
    figures = PageFigures(page.results)
    if summary.action.ex_date:
        products = PageProducts.of(placed, summary.action)
        figures = page_figures(
            products, summary.factor.r if summary.factor else None, None, lists_unknown=False
        )
    rows = [Stated(row, name) for _, row in figures.rows]
    decision = decide(dossier | merge(dossier, rows, correct=True).folders)
    if decision.refusals:
        raise Refused(*(refusal.message for refusal in decision.refusals))
    return page_report(figures, decision.named(action)[0], decision.events, is_recorded=False)


def _fitting_action(so_far: FactsSoFar, name: str, page: Page, options: ReadOptions) -> str:
    fitting = place(so_far, name, page, options).summary
    if fitting is None:
        message = Message(
            "fits no action on record. Record it with ",
            Command("record"),
            ", or name its action: ",
            Command("reconcile", "ACTION FILE"),
            ".",
        )
        refuse(name, message, key="action")
    return fitting.action.name


def _against_price_file(tx: Transaction, file: PriceFile, action: str | None) -> Reconciliation:
    states = lookup.listed(KnownLedger(tx), file.date, {}, "", None)
    if action is not None:
        codes = replaying.one_action(KnownLedger(tx), action).products
        states = [state for state in states if state.code in codes]
    in_the_file = [state for state in states if state.code in file.products]
    result = against_sizes((state, file.size_rows(state.code)) for state in in_the_file)
    result.unchecked += [
        Unchecked(state.code, "contract size", "the file does not list this product")
        for state in states
        if state.code not in file.products and state.status in ("active", "run_off")
    ]
    return result
