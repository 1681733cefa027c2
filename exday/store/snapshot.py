"""Reading a ledger that may not exist yet."""

from collections.abc import Iterator
from contextlib import contextmanager

from exday.store.database import Store, Transaction
from exday.store.sqlite import SqliteStore


@contextmanager
def snapshot(store: Store) -> Iterator[Transaction]:
    """Open the ledger to read, or an empty one if there is none yet."""
    if store.exists():
        with store.read() as tx:
            yield tx
        return
    empty = SqliteStore(None)
    try:
        with empty.write() as tx:
            yield tx
    finally:
        empty.close()
