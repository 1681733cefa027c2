"""The facts that one question has read from the ledger. Parsing daily reports is slow, so none is read twice."""

from collections.abc import Iterable

from exday.domain.decide import decide
from exday.domain.facts.dossier import Dossier, names_of
from exday.domain.lifecycle.decision import Decision
from exday.store.records import folders
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import Filed


class FactsRead:
    """The families that have been loaded so far, all as of one entry.

    Without `every_report`, the reports that have no bearing on a decision are left out.
    """

    def __init__(self, known: KnownLedger, *, every_report: bool = False) -> None:
        self.known = known
        self._every_report = every_report
        self._on_file: dict[str, Filed] = {}
        self._names: set[str] = set()  # those whose families are loaded
        self._decision: Decision | None = None

    def load(self, names: Iterable[str]) -> None:
        """Add the families that these names lead to. A name that is not printable reaches no database."""
        new_names = set(filter(str.isprintable, names)) - self._names
        if not new_names:
            return
        on_file = folders.load(self.known, new_names, every_report=self._every_report)
        # A family is loaded whole, so any of its other names would lead to the same folders.
        self._names |= new_names
        for key, filed in on_file.items():
            self._names |= names_of(key, filed.folder)
        self._on_file |= on_file
        if any(filed.folder for filed in on_file.values()):
            self._decision = None

    @property
    def dossier(self) -> Dossier:
        return folders.dossier_of(self._on_file) | folders.list_days(self.known.list_types)

    @property
    def decision(self) -> Decision:
        if self._decision is None:
            self._decision = decide(self.dossier)
        return self._decision

    def filings(self, key: str) -> list[Filed]:
        """Return the versions of any folder, oldest first."""
        latest = self._on_file.get(key)
        if latest and latest.version == 1:
            return [latest]
        return folders.filings(self.known, key)
