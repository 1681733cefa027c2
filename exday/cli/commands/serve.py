"""`exday serve`."""

import os
import sys
from typing import Annotated

from typer import Option

from exday.cli import logs, options
from exday.cli.output.formats import say, write_json
from exday.ledger.api import Ledger
from exday.web.access import Access


def serve(
    host: Annotated[
        str, Option(metavar="ADDRESS", help="Beyond loopback, reads need a token too.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65_535, help="0 takes a free one.")] = 8000,
    allow_hosts: Annotated[
        list[str] | None, Option("--allow-host", metavar="NAME", help="A name under which it is reached.")
    ] = None,
    tokens: options.TokensFile = None,
    format: options.Format = "table",
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
) -> None:
    """Serve the web pages and the HTTP API.

    Writing needs a token: EXDAY_TOKEN sets one, and `exday token` makes named ones.

    \b
    Examples:
      exday serve
      exday serve --host 0.0.0.0 --allow-host exday.example --tokens tokens.jsonl
    """
    from exday.web.server import listen, run

    access = Access.of(host, allow_hosts or [], tokens, os.environ.get("EXDAY_TOKEN"))
    logs.as_text(True)
    with listen(host, port) as socket, Ledger(db) as ledger:
        ledger.create()
        url = f"http://{f'[{host}]' if ':' in host else host}:{socket.getsockname()[1]}"
        if format == "json":
            write_json({"url": url})
            sys.stdout.flush()
        say(f"Serving on {url}" + "; read-only, since no token may write" * (not access.anyone_writes))
        run(ledger, access, socket)
