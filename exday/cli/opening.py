"""Opening the ledger for a command. Free of typer, so that a status question starts quickly."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from exday.api import Ledger
from exday.cli.output.formats import say


@contextmanager
def working(db: str | None) -> Iterator[Ledger]:
    """Open a ledger for work that may take long. On a terminal it shows its progress."""
    if not sys.stderr.isatty():
        with Ledger(db) as ledger:
            yield ledger
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Working", total=None)

        def show(stage: str, done: int, total: int) -> None:
            bar.update(
                task,
                description=stage if total else f"{stage} ({done:,})",
                completed=done,
                total=total or done * 2,  # where the end is not known, the bar stays half full
            )

        with Ledger(db, progress=show) as ledger:
            yield ledger


@contextmanager
def asking(
    db: str | None, opened: Callable[[str | None], AbstractContextManager[Ledger]] = Ledger
) -> Iterator[Ledger]:
    """Open a ledger for a question. A question never writes, so a due upgrade is only mentioned."""
    with opened(db) as ledger:
        if ledger.upgrade_is_due():
            say(
                "note: this ledger was decided by older rules, and an upgrade is due: `exday upgrade --dry-run`."
            )
        yield ledger
