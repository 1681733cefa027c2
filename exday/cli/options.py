"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from exday.cli import logs

Db = Annotated[
    str | None,
    Option(
        "--db",
        metavar="LEDGER",
        help="An SQLite file or a postgresql:// address. Default: EXDAY_DB, else exday.db.",
    ),
]
Format = Annotated[Literal["table", "json"], Option("--format", help="How to print the result.")]
ListFormat = Annotated[Literal["table", "json", "csv"], Option("--format", help="How to print the result.")]
# The callbacks of these two do all that is needed, so no command looks at their values.
Verbose = Annotated[bool, Option("-v", "--verbose", callback=logs.as_text, help="Log to standard error.")]
LogJson = Annotated[bool, Option("--log-json", callback=logs.as_json, help="Log as JSON lines.")]
On = Annotated[
    str | None, Option("--on", metavar="DATE", help="The business day. Default: today in Frankfurt.")
]
UpTo = Annotated[str | None, Option("--on", metavar="DATE", help="Only up to this business day.")]
KnownAt = Annotated[
    str | None, Option("--known-at", metavar="ENTRY|TIME", help="Answer as the ledger knew it then.")
]
Encoding = Annotated[str | None, Option(metavar="NAME", help="The files' encoding, such as cp1250.")]
DecimalMark = Annotated[
    Literal["point", "comma"] | None, Option("--decimal", help="Settles a number such as 1.250.")
]
DateOrder = Annotated[Literal["dmy", "mdy"] | None, Option(help="Settles a date such as 05/08/2019.")]
IgnoreColumns = Annotated[
    list[str] | None, Option("--ignore-column", metavar="NAME", help="A table's column to pass over.")
]
By = Annotated[
    str | None,
    Option(metavar="NAME", envvar="EXDAY_USER", help="Who makes the entry. Default: the login name."),
]
Underlying = Annotated[
    str | None, Option(metavar="ISIN", help="The share, for a page that does not settle it.")
]
PageExDate = Annotated[
    str | None, Option("--ex-date", metavar="DATE", help="The ex date, for a page without one.")
]
Correct = Annotated[bool, Option("--correct", help="Let these values win over those on record.")]
Reason = Annotated[str | None, Option(metavar="TEXT", help="Why. A correction needs it.")]
DryRun = Annotated[bool, Option("--dry-run", help="Show what would change, and store nothing.")]
Out = Annotated[
    str | None, Option("--out", metavar="FILE", help="Write the result to an .xlsx or .csv file.")
]
Search = Annotated[str, Argument(metavar="[TEXT]", help="A company, a code or an ISIN.")]
Positions = Annotated[str, Argument(metavar="POSITIONS", help="A CSV, Excel or XML file.")]
ProposalNumber = Annotated[int, Argument(metavar="N", help="The proposal's number.")]
ExportFile = Annotated[str, Argument(metavar="FILE", help="The JSON Lines file.")]
TokensFile = Annotated[
    Path | None, Option("--tokens", metavar="FILE", envvar="EXDAY_TOKENS", help="The file of named tokens.")
]

# What a scenario assumes.
Without = Annotated[list[str] | None, Option(metavar="ACTION", help="An action that never happens.")]
ActionId = Annotated[
    str | None, Option(metavar="ID|TEXT", help="The action that is meant: its id, its company or a code.")
]
Product = Annotated[
    str | None, Option(metavar="CODE", help="The one product of the action that the values are for.")
]
