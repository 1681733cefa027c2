"""Reading a family's facts from the ledger, as they were known at an entry."""

from collections import defaultdict
from collections.abc import Iterable

from exday.domain.facts.dossier import Dossier, F, names_in
from exday.domain.facts.keys import folder_of, home_name, list_of
from exday.domain.facts.lists import Action, Listing
from exday.store import queries
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import FACTS_PREFIX, Filed, read_facts


def load(known: KnownLedger, names: Iterable[str]) -> dict[str, Filed]:
    """Every folder that these names lead to, directly or through other folders."""
    found: dict[str, Filed] = {}
    latest: dict[str, Filed | None] = {}
    asked: set[str] = set()
    todo = set(names)
    while todo:
        asked |= todo
        versions: dict[str, dict[int, bytes]] = defaultdict(dict)
        for stream, version, state in queries.linked_folders(known.tx, todo):
            versions[stream][version] = state
        todo = set()
        for stream, states in versions.items():
            if stream not in latest:
                filings = (read_facts(stream, v, states[v]) for v in sorted(states, reverse=True))
                latest[stream] = next((filed for filed in filings if filed.entry <= known.entry), None)
            if (filed := latest[stream]) and filed.key not in found:
                # A link outlives a correction, so ask the folder itself whether it belongs.
                own = names_in(filed.folder) | {home_name(filed.key)}
                if not own.isdisjoint(asked):
                    found[filed.key] = filed
                    todo |= own - asked
    return found


def dossier_of(folders: dict[str, Filed]) -> Dossier:
    return {key: filed.folder for key, filed in sorted(folders.items()) if filed.folder}


def load_dossier(known: KnownLedger, names: Iterable[str]) -> Dossier:
    """The facts of the families that a user's names lead to. A name that is not printable reaches no database."""
    return dossier_of(load(known, filter(str.isprintable, names)))


def filings(known: KnownLedger, key: str) -> list[Filed]:
    """A folder's versions, oldest first."""
    versions = [
        read_facts(stream, version, state)
        for stream, version, _, state in known.tx.stream(FACTS_PREFIX + key)
    ]
    return [filed for filed in versions if filed.entry <= known.entry]


def actions(known: KnownLedger, among: Iterable[str] | None = None) -> list[Action]:
    """The actions that stand at an entry: all, or those among some names."""
    names = None if among is None else {name for name in among if list_of(name) == Action.list_name}
    return _standing(queries.action_folders(known.tx, FACTS_PREFIX, names), known, Action)


def listings(known: KnownLedger) -> list[Listing]:
    return _standing(
        queries.streams_starting(known.tx, FACTS_PREFIX + folder_of(Listing, "")), known, Listing
    )


def _standing(rows: Iterable[tuple[str, int, bytes]], known: KnownLedger, model: type[F]) -> list[F]:
    latest: dict[str, Filed] = {}
    for stream, version, state in sorted(rows):
        if (filed := read_facts(stream, version, state)).entry <= known.entry:
            latest[stream] = filed
    return [fact for filed in latest.values() for fact in filed.folder if isinstance(fact, model)]
