"""Checking the ledger against a result page or a settlement price file."""

from exday.domain.facts.page import Page
from exday.ledger.asking import lookup
from exday.ledger.auditing import replaying
from exday.ledger.intake.placing import place
from exday.ledger.intake.so_far import FactsSoFar
from exday.projections.differences import Reconciliation, Unchecked, against_sizes
from exday.projections.page_check import against_page
from exday.readers.eurex.price_file import PriceFile
from exday.readers.formats.document import ReadOptions, Source, load, refuse
from exday.readers.reading import Reading
from exday.readers.recognise import read
from exday.store.database import Transaction


def reconcile(tx: Transaction, source: Source, action: str | None, options: ReadOptions) -> Reconciliation:
    document, head = load(source), tx.head()[0]
    published = read(document, options)
    if isinstance(published, Reading) or (isinstance(published, Page) and not published.results):
        refuse(document.name, "is neither a page with an adjustment result nor a settlement price file.")
    action = action or options.action
    if action is None and isinstance(published, Page):
        found = place(FactsSoFar(tx, head), document.name, published, options).summary
        if found is None:
            refuse(
                document.name,
                "fits no action on record. Record it with `exday record`, or name its action: exday "
                "reconcile ACTION FILE.",
            )
        action = found.action.name
    codes = None
    if action is not None:
        summary, family = replaying.one_action(tx, action, head)
        if isinstance(published, Page):
            return against_page(published.results, summary, family.streams)
        codes = summary.products
    assert isinstance(published, PriceFile)
    states = lookup.listed(tx, published.date, None, {}, "", None)
    states = [state for state in states if codes is None or state.code in codes]
    result = against_sizes((s, published.series(s.code)) for s in states if s.code in published.products)
    result.unchecked += [
        Unchecked(state.code, "contract size", "the file does not list this product")
        for state in states
        if state.code not in published.products and state.status in ("active", "run_off")
    ]
    return result
