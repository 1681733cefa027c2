"""Which store an address names."""

from exday.domain.errors import LedgerUnavailable
from exday.store.database import Store


def open_store(address: str) -> Store:
    scheme, is_url, _ = address.strip().partition("://")
    if not is_url:
        from exday.store.sqlite import SqliteStore

        return SqliteStore(address)
    if scheme not in ("postgresql", "postgres"):
        raise LedgerUnavailable("A ledger is an SQLite file or a postgresql:// address; this is neither.")
    try:
        from exday.store.postgres import PostgresStore
    except ImportError:
        raise LedgerUnavailable("PostgreSQL needs the extra `postgres`: pip install '.[postgres]'.") from None
    return PostgresStore(address.strip())
