"""The hash chain. An entry's seal covers the seal before it and each of its own rows, in order."""

from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256

from exday.store.database import ENTRIES, SEALS, Row, Transaction

ENTRY_SEALED = "EntrySealed"


class Broken(Exception):
    def __init__(self, entry: int, message: str) -> None:
        super().__init__(f"Entry {entry} {message}.")
        self.entry = entry


def _frame(stream: str, version: int, topic: str, state: bytes) -> bytes:
    return f"{stream}\n{version}\n{topic}\n{len(state)}\n".encode()


class Sealer:
    def __init__(self, entry: int, previous: str) -> None:
        self._entry = entry
        self._hash = sha256(previous.encode())

    def append(self, tx: Transaction, rows: Sequence[Row]) -> None:
        """Store rows, and take them into the seal."""
        self.add(rows)
        tx.append(rows)

    def add(self, rows: Iterable[Row]) -> None:
        for row in rows:
            self._hash.update(_frame(*row))
            self._hash.update(row.state)

    def seal(self) -> Row:
        return Row(SEALS, self._entry, ENTRY_SEALED, self._hash.hexdigest().encode())


def digests(rows: Iterable[tuple[str, int, str, bytes]]) -> Iterator[str]:
    """Yield each entry's digest. Raises `Broken` at the first entry whose rows do not give its seal."""
    entry, hashed, is_open = 1, sha256(), False
    for stream, version, topic, state in rows:
        is_header = stream == ENTRIES
        is_out_of_place = is_header == is_open  # a header inside an entry, or another row outside one
        if type(state) is not bytes or is_out_of_place:
            raise Broken(entry, "has a row that was altered, removed or moved")
        if stream != SEALS:
            is_open = True
            hashed.update(_frame(stream, version, topic, state))
            hashed.update(state)
            continue
        digest = hashed.hexdigest()
        if (version, topic, state) != (entry, ENTRY_SEALED, digest.encode()):
            raise Broken(entry, "does not match its hash: a row was altered, added, removed or moved")
        yield digest
        entry, hashed, is_open = entry + 1, sha256(state), False
    if is_open:
        raise Broken(entry, "has no seal: its end is cut off")
