"""All streams of a ledger, in groups that have never had a bearing on each other. It trusts no projection."""

import datetime as dt
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from exday.domain.facts.dossier import Kinship, names_of
from exday.domain.facts.keys import home_name, list_of
from exday.domain.facts.lists import WholeList
from exday.domain.state import ProductType
from exday.store.database import ENTRIES, SEALS, STREAM_PREFIX, PlacedRow, StoredRow
from exday.store.records.mapper import FACTS_FILED, FACTS_PREFIX, OF_NO_PRODUCT, Unreadable, read_facts


class Census:
    """Takes the rows in order. A group holds every family that one of its names has ever been in."""

    def __init__(self) -> None:
        self.headers: list[bytes] = []
        self.seals = array("q")  # the position of each entry's last row
        self.events = array("q")  # the position of each event, so its index is its cursor
        self.facts: Counter[int] = Counter()  # by entry
        self.lists: list[tuple[int, dt.date, frozenset[ProductType]]] = []  # entry, day and types
        self.unreadable: tuple[int, Unreadable] | None = None
        self._last_entry: dict[str, int] = {}  # by stream
        self._kin = Kinship()

    def taking(self, rows: Iterable[PlacedRow]) -> Iterator[StoredRow]:
        """Yield each row without its position, and count it."""
        for row in rows:
            yield row[1:]  # first, so that the hash chain refuses a damaged row before it is parsed
            position, stream, version, topic, state = row
            if stream.startswith(STREAM_PREFIX):
                self.events.append(position)
                self._last_entry[stream] = len(self.headers)
            elif stream == ENTRIES:
                self.headers.append(state)
            elif stream == SEALS:
                self.seals.append(position)
            elif topic not in OF_NO_PRODUCT:
                self._count_filing(stream, version, topic, state)

    def _count_filing(self, stream: str, version: int, topic: str, state: bytes) -> None:
        entry = len(self.headers)
        self._last_entry[stream] = entry
        self.facts[entry] += 1
        try:
            if topic != FACTS_FILED or not stream.startswith(FACTS_PREFIX):
                raise Unreadable(stream, version)
            key = stream.removeprefix(FACTS_PREFIX)
            if list_of(key) in ("series", "close"):  # their keys name all that they lead to
                return
            filed = read_facts(stream, version, state)
            self._kin.join(names_of(key, filed.folder))
            if list_of(key) == WholeList.list_name:
                self.lists.append((entry, *filed.day_and_types()))
        except Unreadable as error:
            self.unreadable = self.unreadable or (entry, error)

    def groups(self, after: int = 0) -> list[list[str]]:
        """Return the streams of each group that has a row in an entry after this one."""
        by_root: dict[str, list[str]] = defaultdict(list)
        for stream in self._last_entry:
            by_root[self._kin.root(_name_of(stream))].append(stream)
        return [
            streams
            for streams in by_root.values()
            if any(self._last_entry[stream] > after for stream in streams)
        ]


def _name_of(stream: str) -> str:
    """Return the name by which a stream belongs to its group: a product's code, or a folder's home name."""
    if stream.startswith(STREAM_PREFIX):
        return stream.removeprefix(STREAM_PREFIX)
    return home_name(stream.removeprefix(FACTS_PREFIX))
