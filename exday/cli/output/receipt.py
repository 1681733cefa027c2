"""What an entry changed, and what it waits for."""

from typing import TYPE_CHECKING

from exday.cli.output.breaks import show_breaks
from exday.cli.output.changes import show_changes
from exday.cli.output.formats import say, write, write_json
from exday.cli.output.next_steps import show_next
from exday.cli.output.reconciliation import show_differences
from exday.ledger.receipt import Receipt

if TYPE_CHECKING:  # it would load every reader of files
    from exday.intake.one_by_one import FileReceipt


def show_receipt(receipt: Receipt, format: str) -> None:
    if format == "json":
        write_json(receipt)
    else:
        _show_changes_of(receipt)
    _say_remarks(receipt)


def _show_changes_of(receipt: Receipt) -> None:
    write(_headline(receipt))
    show_changes(receipt.facts, receipt.products)
    if receipt.reconciled:
        write()
        show_differences(receipt.reconciled)
    show_breaks(receipt.breaks)
    show_next(receipt.next)


def _say_remarks(receipt: Receipt) -> None:
    say(*(f"note: {note}" for note in receipt.notes))
    say(*(f"warning: {warning}" for warning in receipt.warnings))


def show_passed_over(receipt: Receipt, *, in_full: bool) -> None:
    if in_full:
        say(*receipt.passed_over)
    elif receipt.passed_over:
        say("note: --list-passed-over lists what was passed over.")


def show_each(results: "list[FileReceipt]", format: str, *, list_passed_over: bool) -> None:
    if format == "json":
        write_json(results)
    for result in results:
        if format != "json":
            write(f"== {result.file}")
        if result.receipt is None:
            say(*(f"error: {problem}" for problem in result.problems))
            continue
        if format != "json":
            _show_changes_of(result.receipt)
            write()
        _say_remarks(result.receipt)
        show_passed_over(result.receipt, in_full=list_passed_over)
    if refused := [result.file for result in results if result.receipt is None]:
        say(f"Refused, {len(refused)} of {len(results)}: {', '.join(refused)}.")


def _headline(receipt: Receipt) -> str:
    if receipt.entry:
        return f"Entry {receipt.entry}:"
    if receipt.proposal:
        return f"Proposal {receipt.proposal} waits for another person's `exday approve {receipt.proposal}`:"
    if receipt.facts or receipt.products:
        return "Dry run; nothing was stored. It would record:"
    if receipt.dry_run:
        return "Dry run; nothing was stored. No fact or event would change."
    return "Nothing new; nothing was stored."
