"""The commands of the service."""

import os
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from exday.cli import logs, options
from exday.cli.output import say, write, write_json
from exday.ledger.api import Ledger
from exday.web.access import Access, add_token

TokensFile = Annotated[
    Path | None, Option("--tokens", metavar="FILE", envvar="EXDAY_TOKENS", help="The file of named tokens.")
]


def serve(
    host: Annotated[
        str, Option(metavar="ADDRESS", help="Beyond loopback, reads need a token too.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65_535, help="0 takes a free one.")] = 8000,
    allow_hosts: Annotated[
        list[str] | None, Option("--allow-host", metavar="NAME", help="A name under which it is reached.")
    ] = None,
    tokens: TokensFile = None,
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


def token(
    name: Annotated[str, Argument(metavar="NAME", help="Whose it is. Entries record this name.")],
    write_access: Annotated[
        bool, Option("--write", help="Let it record and correct, not only read.")
    ] = False,
    tokens: TokensFile = None,
    format: options.Format = "table",
) -> None:
    """Make a token for the service. It is shown once; the file keeps its hash.

    \b
    Example:
      exday token back-office --write --tokens tokens.jsonl
    """
    path = tokens or Path("tokens.jsonl")
    secret = add_token(path, name, writes=write_access)
    if format == "json":
        write_json({"name": name, "writes": write_access, "token": secret})
    else:
        write(secret)
    say(f"Added to {path}. It counts from the next start of `exday serve --tokens {path}`.")
