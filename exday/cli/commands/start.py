"""The commands under "Start here". `demo` has a file of its own."""

import os
import sys
from contextlib import suppress
from functools import partial
from socket import gethostname
from typing import Annotated

from typer import Argument, Context, Option

from exday.api import Ledger
from exday.cli import logs, options
from exday.cli.output.formats import say, write_json
from exday.ledger.writer import login_name
from exday.web.access import Access
from exday.web.sessions import Sessions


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

    On loopback it prints a link that signs you in. Otherwise writing needs a token: EXDAY_TOKEN sets one,
    and `exday token` makes named ones.

    \b
    Examples:
      exday serve
      exday serve --host 0.0.0.0 --allow-host exday.example --tokens tokens.jsonl
    """
    from exday.web.server import listen, run

    access = Access.of(host, allow_hosts or [], tokens, os.environ.get("EXDAY_TOKEN"))
    logs.start(json_lines=False)
    with listen(host, port) as socket, Ledger(db) as ledger:
        ledger.create()
        url = _url_of(host, port=socket.getsockname()[1])
        sessions = Sessions(f"{gethostname()} {url}")
        if not access.reads_need_token:
            sessions.invite(os.environ.get("EXDAY_USER") or login_name(), partial(_print_link, url, format))
        elif format == "json":
            _print_link(url, format, None)
        if sessions.has_guest or access.anyone_writes:
            say(f"Serving on {url}")
        else:
            say(f"Serving on {url}; read-only, since no token may write")
        run(ledger, access, sessions, socket)


def _url_of(host: str, port: int) -> str:
    if ":" in host:  # an IPv6 address
        host = f"[{host}]"
    return f"http://{host}:{port}"


def _print_link(url: str, format: str, code: str | None) -> None:
    """Print the link that signs a user in, if anybody still reads standard output.

    It must not go to standard error, which is the log.
    """
    link = f"{url}/sign-in?code={code}" if code else None
    with suppress(OSError):
        if format == "json":
            write_json({"url": url, "sign_in": link})
        else:
            print(f"This link signs you in, once: {link}")
        sys.stdout.flush()


def help(
    context: Context,
    command: Annotated[str | None, Argument(metavar="[COMMAND]", help="Default: list them all.")] = None,
) -> None:
    """Show this list, or the help of one command.

    \b
    Example:
      exday help record
    """
    context.find_root().command.main([command, "--help"] if command else ["--help"], prog_name="exday")
