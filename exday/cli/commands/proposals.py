"""`exday proposals`."""

from typing import Annotated

from typer import Option

from exday.cli import options
from exday.cli.opening import asking
from exday.cli.output.changes import show_breaks, show_changes
from exday.cli.output.formats import say, write, write_json, write_text
from exday.ledger.proposals import Proposal
from exday.projections.times import pasteable
from exday.projections.views.trail import words


def proposals(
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
      exday proposals --all
    """
    with asking(db) as ledger:
        found = ledger.proposals(all=all)
    if not found:
        say("There is no proposal." if all else "No proposal waits.")
    if format == "json":
        write_json(found)
        return
    for index, proposal in enumerate(found):
        if index:
            write()
        _show(proposal)


def _show(proposal: Proposal) -> None:
    made = f"{words(proposal.kind)}, by {proposal.proposed_by} at {pasteable(proposal.proposed_at)}"
    write(f"Proposal {proposal.proposal}: {made}")
    if proposal.reason:
        write_text(f"Why: {proposal.reason}")
    for source in proposal.sources:
        write(f"From: {source.name} (exday source {source.sha256[:16]})")
    show_changes(proposal.preview.facts, proposal.preview.products)
    show_breaks(proposal.preview.breaks)
    for line in (*proposal.preview.notes, *proposal.preview.warnings):
        write_text(line)
    if proposal.state != "waiting":
        why = f": {proposal.rejected_because}" if proposal.rejected_because else "."
        write_text(f"It was {proposal.state} by {proposal.decided_by} in entry {proposal.decided_in}{why}")
