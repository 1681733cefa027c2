"""The record form, where each file is to be an entry of its own."""

from dataclasses import dataclass, field

from fastapi import Response

from exday.api import Ledger
from exday.intake.one_by_one import FileReceipt
from exday.readers.formats.document import Document
from exday.web.desk.forms import HAS_CHANGED, problem_in_words, read_options
from exday.web.desk.write_forms import files_to_record
from exday.web.rendering import page
from exday.web.sessions import SentForm, Session


@dataclass
class FilesShown(SentForm):
    """The form, with what its preview showed for each file."""

    results: list[FileReceipt] = field(default_factory=list)


class EachFile:
    """The preview tries each file alone, against the ledger as it is. Only those that pass are then stored."""

    def __init__(self, ledger: Ledger, session: Session, sent: SentForm) -> None:
        self._ledger, self._session, self._values = ledger, session, sent.values
        self._sent, self._files = sent, files_to_record(sent)

    def _record(self, files: list[Document], *, dry_run: bool) -> list[FileReceipt]:
        return self._ledger.record_each(
            *files,
            correct="correct" in self._values,
            reason=self._values.get("reason") or None,
            by=self._session.token.name,
            dry_run=dry_run,
            options=read_options(self._values),
        )

    def preview(self) -> Response:
        return self._show_preview(self._record(self._files, dry_run=True))

    def _show_preview(self, results: list[FileReceipt], notice: str = "") -> Response:
        shown = FilesShown(self._sent.form, self._values, self._sent.files, results=results)
        return page(
            "each_file.html",
            409 if notice else 200,
            results=results,
            is_preview=True,
            key=self._session.keep(shown),
            notice=notice,
            problem_in_words=problem_in_words,
            needs_approval=self._ledger.four_eyes_are_on(),
        )

    def confirm(self, shown: list[FileReceipt]) -> Response:
        """Store the files that passed, unless the preview would be another by now."""
        results = self._record(self._files, dry_run=True)
        if list(map(_outcome, results)) != list(map(_outcome, shown)):
            return self._show_preview(results, HAS_CHANGED)
        passed = [index for index, result in enumerate(results) if result.receipt]
        if passed:
            stored = self._record([self._files[index] for index in passed], dry_run=False)
            for index, result in zip(passed, stored, strict=True):
                results[index] = result
        refused = [file for file, result in zip(self._files, results, strict=True) if result.problems]
        again = SentForm(self._sent.form, self._values | {"text": ""}, refused)
        return page(
            "each_file.html",
            results=results,
            is_preview=False,
            key=self._session.keep(again) if refused else None,
            notice="",
            problem_in_words=problem_in_words,
        )


def _outcome(result: FileReceipt) -> object:
    """Return what must be the same at the confirmation as in the preview."""
    return result.receipt and (result.receipt.facts, result.receipt.products)
