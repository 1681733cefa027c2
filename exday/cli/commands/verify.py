"""`exday verify`."""

from typing import Annotated

from typer import Option

from exday.cli import options
from exday.cli.opening import asking, working
from exday.cli.output.verification import show_verification


def verify(
    digest: Annotated[
        str | None, Option(metavar="HEX", help="A digest that was kept: prove its history.")
    ] = None,
    since: Annotated[
        str | None,
        Option(
            metavar="DIGEST", help="Check all hashes, but decide only the entries after this digest again."
        ),
    ] = None,
    format: options.Format = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Check the hashes, the events and the projections.

    Keep the digest somewhere else. Only with it can a rewritten or shortened ledger be told later.

    \b
    Examples:
      exday verify
      exday verify --digest "$(cat digest.txt)"
      exday verify --since "$(cat last-night.txt)"
    """
    with asking(db, working) as ledger:
        verification = ledger.verify(digest=digest, since=since)
    headline = "The ledger is whole"
    if digest or since:
        headline += " and begins with the history of that digest"
    show_verification(verification, format, headline)
