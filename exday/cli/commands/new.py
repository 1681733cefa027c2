"""`exday new`."""

from typing import Annotated

from typer import Argument

from exday.cli import options
from exday.cli.output.formats import write, write_json
from exday.writers.facts_template import template


def new(
    kind: Annotated[
        str, Argument(metavar="KIND", help="A kind of action, such as special_dividend; or product.")
    ],
    format: options.Format = "table",
    db: options.Db = None,
) -> None:
    """Print a commented facts file to fill in.

    \b
    Examples:
      exday new rights_issue > rights.toml
    """
    text = template(kind)
    if format == "json":
        write_json({"text": text})
    else:
        write(*text.splitlines())
