"""Checking the hash chain, and what a check of a ledger finds."""

from collections.abc import Iterable
from dataclasses import dataclass

from exday.progress import Progress, tracked
from exday.store import chain
from exday.store.database import StoredRow, Transaction


@dataclass(frozen=True)
class Outdated:
    """Events that still stand, but that today's rules decide otherwise. `entry` is the first that they are from."""

    entry: int
    code: str | None
    change: str


@dataclass(frozen=True)
class Verification:
    """`entries` and `digest` describe the part of the ledger whose hash chain holds. `outdated` is no failure."""

    ok: bool
    entries: int
    digest: str | None
    first_wrong_entry: int | None = None
    problems: tuple[str, ...] = ()
    outdated: tuple[Outdated, ...] = ()


def check_rows(rows: Iterable[StoredRow], kept: Iterable[str] = ()) -> tuple[Verification, list[str]]:
    """Return the check of the chain, and the digests as far as it holds. The ledger must once have had those `kept`."""
    digests: list[str] = []
    wrong, problems = None, []
    try:
        for digest in chain.digests(rows):
            digests.append(digest)
    except chain.Broken as broken:
        wrong, problems = broken.entry, [str(broken)]
    problems += [
        f"No entry has the digest {digest}: the history that it stood for was rewritten or cut off, "
        "or it belongs to another ledger."
        for digest in kept
        if digest not in digests
    ]
    last_digest = digests[-1] if digests else None
    return Verification(not problems, len(digests), last_digest, wrong, tuple(problems)), digests


def check_chain(tx: Transaction, progress: Progress) -> Verification:
    return check_rows(tracked(tx.rows(), progress, "Checking hashes", tx.row_count()))[0]
