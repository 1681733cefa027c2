"""Checking the ledger against a result page or a settlement price file."""

from exday.domain.errors import Problem, Refused
from exday.domain.facts.published import ResultPage
from exday.ledger.asking import lookup
from exday.ledger.auditing import replaying
from exday.projections.differences import Reconciliation, Unchecked, against_sizes
from exday.projections.page_check import against_page
from exday.readers.eurex.price_file import PriceFile
from exday.readers.formats.document import ReadOptions, Source, load
from exday.readers.recognise import read_published
from exday.store.database import Transaction


def reconcile(tx: Transaction, source: Source, action: str | None, options: ReadOptions) -> Reconciliation:
    document = load(source)
    published = read_published(document, options)
    if action is None and isinstance(published, ResultPage):
        message = "is a result page. Name the action that it is about: exday reconcile ACTION FILE."
        raise Refused(Problem(message, document.name))
    codes = None
    if action is not None:
        summary, family = replaying.one_action(tx, action, tx.head()[0])
        if isinstance(published, ResultPage):
            return against_page(published, summary, family.streams)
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
