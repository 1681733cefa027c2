"""The commands under "Four eyes"."""

from typing import Annotated, Literal

from typer import Argument, Option

from exday.cli import options
from exday.cli.opening import asking, working
from exday.cli.output.breaks import show_breaks
from exday.cli.output.changes import show_changes
from exday.cli.output.formats import say, write, write_json, write_text
from exday.cli.output.limits import MAX_ROWS, RowLimit
from exday.cli.output.receipt import show_receipt
from exday.ledger.approving import Review
from exday.ledger.proposals import Proposal
from exday.projections.times import pasteable
from exday.projections.views.trail import words


def four_eyes(
    switch: Annotated[
        Literal["on", "off"] | None, Argument(metavar="[on|off]", help="Default: say which it is.")
    ] = None,
    reason: options.Reason = None,
    dry_run: options.DryRun = False,
    by: options.By = None,
    format: options.Format = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Make every change wait for a second person's approval.

    The setting is stored in the ledger. Switching it off needs approval too.

    \b
    Example:
      exday four-eyes on --reason "our policy"
    """
    if switch:
        with working(db) as ledger:
            receipt = ledger.four_eyes(switch == "on", reason=reason or "", by=by, dry_run=dry_run)
        show_receipt(receipt, format)
        return
    with asking(db) as ledger:
        is_on = ledger.four_eyes_are_on()
    if format == "json":
        write_json({"on": is_on})
    else:
        write(f"Four eyes are {'on' if is_on else 'off'}.")


def proposals(
    number: Annotated[
        int | None, Argument(metavar="[N]", help="One proposal, with all that it changes.")
    ] = None,
    all: Annotated[bool, Option("--all", help="Add the approved and the rejected ones.")] = False,
    format: options.Format = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """List the changes that wait for a second person.

    \b
    Examples:
      exday proposals
      exday proposals 1
      exday proposals --all
    """
    with asking(db) as ledger:
        listed = ledger.proposals(all=all) if number is None else [ledger.proposal(number)]
        is_reviewed = number is not None and listed[0].state == "waiting" and format != "json"
        review = ledger.review(listed[0].proposal) if is_reviewed else None
    if not listed:
        say("There is no proposal." if all else "No proposal waits.")
    if format == "json":
        write_json(listed)
        return
    for index, proposal in enumerate(listed):
        if index > 0:
            write()
        _show_heading(proposal)
        _show_result(proposal, review, in_full=number is not None)
        _show_decision(proposal)
    if listed and number is None:
        say(
            "note: Each is shown as it was proposed. `exday proposals N` shows what a waiting one does today."
        )


def _show_heading(proposal: Proposal) -> None:
    made = f"{words(proposal.kind)}, by {proposal.proposed_by} at {pasteable(proposal.proposed_at)}"
    write(f"Proposal {proposal.proposal}: {made}")
    if proposal.by_shared_access:
        write_text("Its maker is no named person: it came with the shared token or the printed link.")
    if proposal.reason:
        write_text(f"Why: {proposal.reason}")
    for source in proposal.sources:
        write(f"From: {source.name} (exday source {source.sha256[:16]})")


def _show_result(proposal: Proposal, review: Review | None, *, in_full: bool) -> None:
    limit = RowLimit(None) if in_full else RowLimit(MAX_ROWS, f"`exday proposals {proposal.proposal}`")
    result = proposal.preview
    if review and review.obstacles:
        write("It can no longer be approved. Reject it, so that its maker sees why.")
        for obstacle in review.obstacles:
            write_text(str(obstacle))
        write("Its maker saw this:")
    elif review and review.today and not review.is_as_proposed:
        write("The ledger has changed since it was made. This is what the same facts do today,")
        write(f"and what `exday approve {proposal.proposal} --as-now` stores:")
        result = review.today
    show_changes(result.facts, result.products, limit)
    show_breaks(result.breaks, limit)
    for line in (*result.notes, *result.warnings):
        write_text(line)


def _show_decision(proposal: Proposal) -> None:
    if proposal.state != "waiting":
        why = f": {proposal.rejected_because}" if proposal.rejected_because else "."
        write_text(f"It was {proposal.state} by {proposal.decided_by} in entry {proposal.decided_in}{why}")
    if proposal.as_now:
        write_text(f"It had another result by then, which `exday log {proposal.decided_in}` shows.")


def approve(
    number: options.ProposalNumber,
    as_now: Annotated[
        bool, Option("--as-now", help="Store what the same facts do today, if that is another result.")
    ] = False,
    dry_run: options.DryRun = False,
    by: options.By = None,
    format: options.Format = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Store another person's proposal.

    It is refused if the proposal would by now have another result than its maker saw. With --as-now, it is
    refused only if its facts conflict with the ledger.

    \b
    Examples:
      exday approve 1
      exday approve 2 --as-now --dry-run
      exday approve 2 --as-now
    """
    with working(db) as ledger:
        receipt = ledger.approve(number, by=by, dry_run=dry_run, as_now=as_now)
    show_receipt(receipt, format)


def reject(
    number: options.ProposalNumber,
    reason: Annotated[str, Option(metavar="TEXT", help="Why it is not stored.")],
    by: options.By = None,
    format: options.Format = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """End a proposal without storing its facts.

    The proposal and the reason stay on record. You may reject your own.

    \b
    Example:
      exday reject 1 --reason "the close is of the wrong day"
    """
    with working(db) as ledger:
        receipt = ledger.reject(number, reason=reason, by=by)
    show_receipt(receipt, format)
