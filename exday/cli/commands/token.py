"""`exday token`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from exday.cli import options
from exday.cli.output.formats import say, write, write_json
from exday.web.access import add_token


def token(
    name: Annotated[str, Argument(metavar="NAME", help="Whose it is. Entries record this name.")],
    write_access: Annotated[
        bool, Option("--write", help="Let it record and correct, not only read.")
    ] = False,
    tokens: options.TokensFile = None,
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
