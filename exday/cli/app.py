"""Wires the commands together."""

import os
from collections.abc import Callable
from importlib import import_module
from keyword import iskeyword
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from exday.cli import options

# In the order of the help: each heading, its commands, and the file under `commands` that holds each.
_GROUPS = {
    "Start here": {"demo": "demo", "serve": "start", "help": "start"},
    "Record": {"record": "record", "enter": "record", "new": "new", "pull": "record", "retract": "record"},
    "Daily work": {
        "work": "work",
        "actions": "actions",
        "breaks": "breaks",
        "accept": "accept",
        "reconcile": "reconcile",
    },
    "Ask": {
        "status": "status",
        "history": "history",
        "what-if": "what_if",
        "restate": "restate",
        "ahead": "ahead",
    },
    "Four eyes": {
        "four-eyes": "four_eyes",
        "proposals": "four_eyes",
        "approve": "four_eyes",
        "reject": "four_eyes",
    },
    "Audit": {"replay": "replay", "log": "log", "source": "source", "verify": "verify"},
    "Look after the ledger": {
        "export": "upkeep",
        "import": "upkeep",
        "upgrade": "upkeep",
        "rebuild": "rebuild",
        "token": "token",
    },
}
_COMMANDS = {name: file for group in _GROUPS.values() for name, file in group.items()}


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
    """Return the program. Only the wanted command is set up, so that the others' files are not imported."""
    app = typer.Typer(
        cls=_Grouped,
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    names = list(_COMMANDS)
    if wanted in _COMMANDS and wanted != "help":  # `help` shows the others
        names = [wanted]
    for name in names:
        app.command(name)(_function_of(name))
    return app


def _function_of(command: str) -> Callable[..., None]:
    """Return a command's function, which is named as the command: `what_if`, `import_`."""
    name = command.replace("-", "_")
    if iskeyword(name):
        name += "_"
    function: Callable[..., None] = getattr(import_module(f"exday.cli.commands.{_COMMANDS[command]}"), name)
    return function
