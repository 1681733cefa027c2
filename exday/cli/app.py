"""Wires the commands together."""

import os
from importlib import import_module
from keyword import iskeyword
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from exday.cli import options

# In the order of the help. Each is the function of that name in its file under `commands`.
_GROUPS = {
    "Start here": ("demo", "serve", "help"),
    "Record": ("record", "enter", "new", "pull", "retract"),
    "Daily work": ("work", "actions", "breaks", "accept", "reconcile"),
    "Ask": ("status", "history", "what-if", "restate", "ahead"),
    "Four eyes": ("four-eyes", "proposals", "approve", "reject"),
    "Audit": ("replay", "log", "source", "verify"),
    "Look after the ledger": ("export", "import", "upgrade", "rebuild", "token"),
}
_COMMANDS = [name for names in _GROUPS.values() for name in names]


class _Grouped(TyperGroup):
    """Lists the commands by their use."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, _COMMANDS))
        for title, names in _GROUPS.items():
            with formatter.section(title):
                formatter.write_dl(
                    [
                        (name.ljust(width), self.commands[name].get_short_help_str(limit=200))
                        for name in names
                        if name in self.commands
                    ]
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
      exday work
      exday status HNRL --on 2019-05-09

    Exit status: 0 done, 1 a check found differences, 2 input refused, 3 the ledger cannot be reached,
    4 exday failed unexpectedly.
    """
    if db:
        os.environ["EXDAY_DB"] = db


def build(wanted: str | None = None) -> typer.Typer:
    """Only the wanted command is set up, so that the others' modules are not imported."""
    app = typer.Typer(
        cls=_Grouped,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    for name in [wanted] if wanted in _COMMANDS and wanted != "help" else _COMMANDS:
        own = name.replace("-", "_") + "_" * iskeyword(name)
        app.command(name)(getattr(import_module(f"exday.cli.commands.{own}"), own))
    return app
