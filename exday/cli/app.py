"""Wires the commands together."""

import os
from importlib import import_module
from keyword import iskeyword
from typing import Annotated

import typer

from exday.cli import options

# In the order of the help. Each is the function of that name in its file under `commands`.
_COMMANDS = (
    "demo",
    "record",
    "enter",
    "new",
    "pull",
    "retract",
    "actions",
    "status",
    "history",
    "replay",
    "log",
    "source",
    "reconcile",
    "breaks",
    "accept",
    "four-eyes",
    "proposals",
    "approve",
    "reject",
    "what-if",
    "restate",
    "ahead",
    "verify",
    "upgrade",
    "rebuild",
    "export",
    "import",
    "serve",
    "token",
)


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
      exday record page.html --underlying DE0008402215
      exday actions --open
      exday status HNRL --on 2019-05-09

    Exit status: 0 done, 1 a check found differences, 2 input refused, 3 the ledger cannot be reached.
    """
    if db:
        os.environ["EXDAY_DB"] = db


def build(wanted: str | None = None) -> typer.Typer:
    """Only the wanted command is set up, so that the others' modules are not imported."""
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name in [wanted] if wanted in _COMMANDS else _COMMANDS:
        own = name.replace("-", "_") + "_" * iskeyword(name)
        app.command(name)(getattr(import_module(f"exday.cli.commands.{own}"), own))
    return app
