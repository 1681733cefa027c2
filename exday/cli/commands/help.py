"""`exday help`."""

from typing import Annotated

from typer import Argument, Context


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
