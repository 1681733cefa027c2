"""Wires the commands together, and turns errors into messages and exit statuses."""

import io
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from exday.cli import options
from exday.cli.output import say
from exday.domain.errors import LedgerUnavailable, Refused

# Each command's module and function.
_COMMANDS = {
    "demo": ("demo", "demo"),
    "record": ("writing", "record"),
    "retract": ("writing", "retract"),
    "status": ("status", "status"),
    "history": ("audit", "history"),
    "replay": ("audit", "replay"),
    "log": ("audit", "log"),
    "source": ("audit", "source"),
    "reconcile": ("audit", "reconcile"),
    "what-if": ("what_if", "what_if"),
    "restate": ("restate", "restate"),
    "verify": ("upkeep", "verify"),
    "rebuild": ("upkeep", "rebuild"),
    "export": ("upkeep", "export"),
    "import": ("upkeep", "import_"),
    "serve": ("service", "serve"),
    "token": ("service", "token"),
}


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"exday {version('exday')}")
        raise typer.Exit


def _root(
    db: options.Db = None,
    verbose: options.Verbose = False,
    log_json: options.LogJson = False,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Eurex equity derivatives through corporate actions: query, replay, simulate.

    \b
    Examples:
      exday demo
      exday record notice.pdf products.csv
      exday status HNRL --on 2019-05-09

    Exit status: 0 done, 1 a check found differences, 2 input refused, 3 the ledger cannot be reached.
    """
    if db:
        os.environ["EXDAY_DB"] = db


def build(wanted: str | None = None) -> typer.Typer:
    """Setting up only the wanted command saves a fifth of the start-up time."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name in [wanted] if wanted in _COMMANDS else _COMMANDS:
        module, function = _COMMANDS[name]
        app.command(name)(getattr(import_module(f"exday.cli.{module}"), function))
    return app


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        build(sys.argv[1] if len(sys.argv) > 1 else None)(prog_name="exday")
    except Refused as refused:
        for problem in refused.problems:
            say(f"error: {problem}")
        if refused.draft:
            say("\nWhat was found, as a facts file to complete:\n")
            say(*refused.draft.splitlines())
        sys.exit(2)
    except LedgerUnavailable as error:
        say(f"error: {error}")
        sys.exit(3)
    except OSError as error:
        say(f"error: {error}")
        sys.exit(2)
