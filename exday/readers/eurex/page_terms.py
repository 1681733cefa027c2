"""The kind and the terms of a page's action, from its newest update that has any."""

import re
from collections.abc import Sequence
from itertools import accumulate

from exday.domain.actions.terms import UNKNOWN
from exday.domain.advice import Message
from exday.domain.facts.page import Page
from exday.readers.eurex.page_dates import Part
from exday.readers.eurex.terms.contracts import TABLE_ROW, standard_sizes
from exday.readers.eurex.terms.figures import Announcement
from exday.readers.eurex.terms.kinds import kinds_of
from exday.readers.eurex.terms.prose import ISIN, Unsure, sentences
from exday.readers.eurex.terms.stance import announces_an_adjustment, is_pending, speaks_of_settling
from exday.readers.eurex.terms.whole import TermsRead, has_figures, read_terms, takeover_kind

_MAX_OPENING_SENTENCES = 4


class TermsReader:
    """`parts` are the updates, newest first, then the first text above the result, and last that below it."""

    def __init__(self, page: Page, parts: Sequence[Part], decimal: str | None) -> None:
        self.page, self.parts, self._decimal = page, parts, decimal
        self.factors = {quote.value for quote in page.results.r_factors}

    def _announcement(self, text: str) -> Announcement:
        return Announcement(TABLE_ROW.sub(" ", text), "", self.page.head.company, self._decimal)

    def _has_figures(self, text: str) -> bool:
        return has_figures(self._announcement(text).text)

    def read(self) -> None:
        kinds = self._kinds()
        if not kinds:
            return
        self._set_terms(kinds)
        if self._rests_on_a_word():
            self.page.values, self.page.doubts, self.page.notes = {}, [], []
            return
        try:
            self.page.values["successors"] = standard_sizes(self.page.prose) or None
        except Unsure as doubt:
            self.page.warnings.append(Message(str(doubt), "; give it under `successors`"))

    def _rests_on_a_word(self) -> bool:
        """Return whether the kind comes from a word of the prose alone, with no title, result or whole announcement."""
        page = self.page
        if page.head.label or page.results.has_figures:
            return False
        if page.kind == "early_settlement":
            return not speaks_of_settling(page.prose)
        if page.kind == "identity_change":
            return not re.search(ISIN, page.prose)
        if page.kind == "share_exchange" and is_pending(page.prose):
            return False  # it gets no date, and so changes no product
        return page.values.get("terms") == UNKNOWN or not announces_an_adjustment(page.prose)

    def _kinds(self) -> list[str]:
        page, results, newest = self.page, self.page.results, self.parts[0]
        oldest = next((part.text for part in reversed(self.parts[:-1]) if part.text.strip()), "")
        try:
            kinds = kinds_of(page.head.label, self._announcement(oldest).text)
        except Unsure:
            return ["early_settlement"] if speaks_of_settling(page.prose) else []
        if kinds != ["share_exchange"] or self.factors or results.strikes or results.sizes:
            return kinds
        texts = [newest.text, page.prose] if newest.day else [page.prose]
        stages = (takeover_kind(self._announcement(text).text) for text in texts)
        return [next(filter(None, stages), "share_exchange")]

    def _set_terms(self, kinds: list[str]) -> None:
        """Give the page its terms, or mark them as unknown and say why."""
        page, kind = self.page, kinds[0]
        first_text = self.parts[-2]
        with_figures = next((part for part in self.parts if self._has_figures(part.text)), None)
        terms = self._terms_in(with_figures or first_text, kinds)
        page.values = terms.values
        page.notes = [] if self.factors else terms.notes  # with Eurex's R, nothing rests on them
        if kind == "spin_off" and not self.factors and "basket" in page.prose.lower():
            page.values["method"] = "basket"
        if terms.doubts and kind != "identity_change":
            page.doubts = terms.doubts if with_figures else ["it gives no sum and no ratio"]
            page.values["terms"] = UNKNOWN
            if len(kinds) > 1 and "old_shares" not in page.values:
                page.values["then"] = [{"kind": later, "terms": UNKNOWN} for later in kinds[1:]]

    def _terms_in(self, part: Part, kinds: list[str]) -> TermsRead:
        """Return a part's terms. If an update leaves doubts, its opening alone may leave none.

        That is so where the first text follows the update with no mark between them.
        """
        terms = read_terms(kinds, self._announcement(part.text), self.factors)
        if not (terms.doubts and part.day):
            return terms
        for opening in accumulate(sentences(part.text)[:_MAX_OPENING_SENTENCES]):
            if self._has_figures(opening):
                of_opening = read_terms(kinds, self._announcement(opening), self.factors)
                return terms if of_opening.doubts else of_opening
        return terms
