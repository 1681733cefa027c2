"""Which store an address names."""

import re

from exday.domain.errors import LedgerUnavailable
from exday.store.database import Store

_LIBPQ = re.compile(r"(?:^|\s)(?:host|hostaddr|port|dbname|user|password|service|sslmode)\s*=", re.IGNORECASE)
_OTHER_SETTINGS = re.compile(r"(?:password|pwd)\s*=", re.IGNORECASE)


def open_store(address: str) -> Store:
    """No message repeats an address, since it may hold a password."""
    scheme, is_url, _ = address.strip().partition("://")
    is_postgres = (
        scheme in ("postgresql", "postgres") if is_url and "=" not in scheme else _LIBPQ.search(address)
    )
    if not is_postgres:
        if is_url or _OTHER_SETTINGS.search(address):
            raise LedgerUnavailable("A ledger is an SQLite file or a postgresql:// address; this is neither.")
        from exday.store.sqlite import SqliteStore

        return SqliteStore(address)
    try:
        from exday.store.postgres import PostgresStore
    except ImportError:
        raise LedgerUnavailable("PostgreSQL needs the extra `postgres`: pip install '.[postgres]'.") from None
    return PostgresStore(address.strip())
