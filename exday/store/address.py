"""Which store an address names."""

import re

from exday.domain.errors import LedgerUnavailable
from exday.store.database import Store

_LIBPQ = re.compile(r"(?:^|\s)(?:host|hostaddr|port|dbname|user|password|service|sslmode)\s*=", re.IGNORECASE)
_OTHER_SETTINGS = re.compile(r"(?:password|pwd)\s*=", re.IGNORECASE)


def open_store(address: str) -> Store:
    """Return the store at an address. No message repeats the address, since it may hold a password."""
    if _is_postgres(address):
        try:
            from exday.store.postgres import PostgresStore
        except ImportError:
            raise LedgerUnavailable(
                "PostgreSQL needs the extra `postgres`: pip install '.[postgres]'."
            ) from None
        return PostgresStore(address.strip())
    if "://" in address or _OTHER_SETTINGS.search(address):
        raise LedgerUnavailable("A ledger is an SQLite file or a postgresql:// address; this is neither.")
    from exday.store.sqlite import SqliteStore

    return SqliteStore(address)


def _is_postgres(address: str) -> bool:
    """Return whether the address is a PostgreSQL URL, or libpq's `key=value` settings."""
    scheme, separator, _ = address.strip().partition("://")
    if separator and "=" not in scheme:
        return scheme in ("postgresql", "postgres")
    return bool(_LIBPQ.search(address))
