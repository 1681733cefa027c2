"""What a page gave belongs to its action, so a corrected page takes back what the wrong one said."""

from contextlib import suppress

from exday.domain.errors import Refused
from exday.domain.facts.dossier import Dossier, Folder
from exday.domain.facts.keys import action_name, list_of
from exday.domain.facts.merge import identity_of
from exday.domain.facts.page import Page
from exday.projections.questions import history
from exday.readers.formats.document import Document, ReadOptions
from exday.readers.recognise import read
from exday.store.records import folders
from exday.store.records.known import KnownLedger
from exday.store.records.mapper import Filed

_GIVEN_BY_A_RESULT = ("product", "close", "series", "published")


def taken_back(known: KnownLedger, action: str, name: str, page: Page) -> Dossier:
    """Return the folders as they are without what earlier versions of this page gave.

    A value that another file has given or changed stays.
    """
    family = folders.load(known, [action_name(action)], every_report=False)
    filings = {key: folders.filings(known, key) for key in family if list_of(key) in _GIVEN_BY_A_RESULT}
    of_action = [filed for key in filings if key.endswith(f"/{action}") for filed in filings[key]]
    of_action += folders.filings(known, action_name(action))
    sources = {(filed.entry, file) for filed in of_action for file in filed.files}
    wrong = {(entry, file) for entry, file in sources if _is_a_version(known, entry, file, name, page)}
    changed = {}
    for key, versions in filings.items():
        folder = _without_the_wrong(versions, wrong)
        if folder != versions[-1].folder:
            changed[key] = folder
    return changed


def _is_a_version(known: KnownLedger, entry: int, file: str, name: str, page: Page) -> bool:
    """Return whether a file on record is a result on some of the same products. A result may come in parts."""
    earlier = _result_on_record(known, entry, file)
    if earlier is None:
        return False
    codes, earlier_codes = page.results.adjusted, earlier.results.adjusted
    return bool(codes & earlier_codes) or (file == name and len(codes) == len(earlier_codes))


def _result_on_record(known: KnownLedger, entry: int, file: str) -> Page | None:
    """Return a file of an entry, read again, if it is a page with a result."""
    for source in history.entry(known.tx, entry).sources:
        if source.name == file and not source.excerpt:
            with suppress(Refused):
                content = read(Document(file, history.kept_bytes(known.tx, source)), ReadOptions())
                if isinstance(content, Page) and content.results:
                    return content
    return None


def _without_the_wrong(versions: list[Filed], wrong: set[tuple[int, str]]) -> Folder:
    """Return a folder's last version, without what came from a wrong page alone. `wrong` has entries and files."""
    folder = versions[-1].folder
    for index, filed in reversed(list(enumerate(versions))):
        if len(filed.files) == 1 and (filed.entry, filed.files[0]) in wrong:
            before = versions[index - 1].folder if index else ()
            folder = _undone(folder, filed, before)
    return folder


def _undone(folder: Folder, filed: Filed, before: Folder) -> Folder:
    """Return the folder with each fact that still stands as `filed` left it put back as it was `before`."""
    was = {identity_of(fact): fact for fact in before}
    undone = (was.get(identity_of(fact)) if fact in filed.folder else fact for fact in folder)
    return tuple(fact for fact in undone if fact)
