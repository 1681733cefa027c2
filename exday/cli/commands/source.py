"""`exday source`."""

import sys
from typing import Annotated

from typer import Argument

from exday.cli import options
from exday.cli.opening import asking
from exday.cli.output.formats import write, write_json


def source(
    sha256: Annotated[
        str, Argument(metavar="HASH", help="As `exday log ENTRY` shows it; its start will do.")
    ],
    format: options.Format = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Give back a recorded file.

    \b
    Example:
      exday source 9f86d081 > notice.pdf
    """
    with asking(db) as ledger:
        content = ledger.source(sha256)
    if format == "json":
        from base64 import b64encode

        write_json({"base64": b64encode(content).decode()})
    elif sys.stdout.isatty():
        write(*content.decode(errors="replace").expandtabs().splitlines())
    else:
        sys.stdout.buffer.write(content)
