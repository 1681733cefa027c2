"""What an entry changed, and what it waits for."""

from exday.cli.output.changes import show_breaks, show_changes, show_next
from exday.cli.output.formats import say, write, write_json
from exday.cli.output.reconciliation import show_differences
from exday.ledger.receipt import Receipt


def show_receipt(receipt: Receipt, format: str) -> None:
    if format == "json":
        write_json(receipt)
    else:
        write(_headline(receipt))
        show_changes(receipt.facts, receipt.products)

        if receipt.reconciled:
            write()
            show_differences(receipt.reconciled)
        show_breaks(receipt.breaks)
        show_next(receipt.next)
    say(
        *(f"note: {note}" for note in receipt.notes), *(f"warning: {warning}" for warning in receipt.warnings)
    )


def _headline(receipt: Receipt) -> str:
    if receipt.entry:
        return f"Entry {receipt.entry}:"
    if receipt.proposal:
        return f"Proposal {receipt.proposal} waits for another person's `exday approve {receipt.proposal}`:"
    if receipt.facts or receipt.products:
        return "Dry run; nothing was stored. It would record:"
    return "Nothing new; nothing was stored."
