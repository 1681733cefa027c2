"""Reading a result token by token. A figure that fits no form is handed on as unread, never dropped."""

import re
from collections.abc import Sequence
from decimal import Decimal

from exday.domain.facts.page import Payment, Price, Quotation, Results, Size, Strike
from exday.readers.eurex.patterns import lazy
from exday.readers.eurex.results.closes import Closes
from exday.readers.eurex.results.flat_text import FlatText
from exday.readers.eurex.results.forms import SECTIONS, UP_TO, VERSION
from exday.readers.eurex.results.headings import Headings
from exday.readers.eurex.results.tokens import NEAR, Token, Unread, number, tokens_in
from exday.readers.eurex.terms.prose import codes_within
from exday.readers.formats.dates import parse_expiry

_CONDITION = lazy(r"\b(?:if|should|in case|falls|sofern)\b[^.]*$", re.IGNORECASE)
_PROSE_ENDS = lazy(r"[a-z)]\.(?: |$)|(?i:results?\b|ergebnis)")


def read_results(flat: FlatText, start: int, end: int, mark: str | None) -> tuple[Results, int, int]:
    """Return the figures in a part of the text, and where they begin and end. `mark` is the user's decimal mark."""
    reader = _Reader(flat, mark)
    for token in tokens_in(flat, start, end):
        reader.take(token)
    results = reader.finish()
    if reader.span is None:
        return results, end, end
    return results, *reader.span


class _Reader:
    """Takes the tokens in order. A heading changes `headings`, and a figure is read by what they say."""

    def __init__(self, flat: FlatText, mark: str | None) -> None:
        self.flat = flat
        self.results = Results()
        self.headings = Headings()
        self.closes = Closes(flat, self.results, mark)
        self.span: tuple[int, int] | None = (
            None  # of the figures so far; None while the prose above them lasts
        )
        self.previous = ""  # the form of the token before, or "unread"
        self.r_has_a_comma = False

    def take(self, token: Token) -> None:
        if self.span is None and _PROSE_ENDS.search(token.gap):
            self.headings.forget_products()  # one that the prose names heads no figure of the result
        try:
            self._take_by_form(token)
            self.previous = token.form
        except ValueError:  # `Unread`, or a number or a month that cannot be parsed
            self._keep_unread(token)
            self.previous = "unread"

    def finish(self) -> Results:
        self.closes.settle_the_unclear(r_has_a_comma=self.r_has_a_comma)
        self.results.types = self.headings.types
        return self.results

    def _take_by_form(self, token: Token) -> None:
        match token.form:
            case section if section in SECTIONS:
                follows_codes = self.previous == "codes" and token.is_close_by
                is_in_the_result = self.span is not None
                self.headings.take_section(
                    token, follows_codes=follows_codes, is_in_the_result=is_in_the_result
                )
            case "group":
                self.headings.take_group(token)
            case "codes":
                self.headings.take_codes(token)
            case "lepo":
                self.headings.take_lepo()
            case "expiry":
                self.headings.take_months(token)
                self._doubt_a_range(token)
            case "new_version":
                pass  # it follows from the old one
            case "not_adjusted" if _CONDITION.search(token.text_before(150)):
                pass  # it says what may happen
            case _:
                self._take_figure(token)
                first = self.span[0] if self.span else token.start
                self.span = first, token.end
                self.headings.after_a_figure()

    def _take_figure(self, token: Token) -> None:
        match token.form:
            case "close":
                self.closes.take(token)
            case "r":
                self._r_factor(token)
            case "not_adjusted":
                self._not_adjusted(token)
            case "payment_row":
                self._payment(token)
            case "strikes":
                versions = int(token["old_version"]), int(token["next_version"])
                self._strike(token.line, token["old_strike"], token["new_strike"], versions)
            case "figure":
                self._under_its_heading(token)
            case _:
                raise Unread

    def _keep_unread(self, token: Token) -> None:
        """Keep the text from a token on, unless it is prose above the result, or was kept with the token before."""
        if self.span is None:
            return
        unread = self.results.unread
        if unread and unread[-1][0] == token.line and len(token.gap) < NEAR:
            return
        rest_of_line = self.flat.text[token.start : self.flat.line_end(token.start)]
        unread.append((token.line, rest_of_line[:NEAR].strip()))

    def _doubt_a_range(self, token: Token) -> None:
        ends_a_range = self.previous == "expiry" and re.fullmatch(UP_TO, token.gap)
        if self.span and (ends_a_range or re.search(UP_TO, token["more_years"])):
            self.results.doubts[token.line] = "has a range of months. Only the months that it names are taken"

    def _r_factor(self, token: Token) -> None:
        codes, r = codes_within(token[0]), number(token["factor"])
        if len(codes) == 1:  # one product's own R heads its figures
            self.headings.group = codes
        if not r:
            raise Unread
        self.results.r_factors.append(Quotation(token.line, r, whose=" ".join(codes)))
        if "," in token["factor"]:
            self.r_has_a_comma = True

    def _not_adjusted(self, token: Token) -> None:
        codes = codes_within(
            token["after_its_type"]
            or token["before_the_verb"]
            or token["in_brackets"]
            or token["after_the_words"]
        )
        if token["after_its_type"] or set(codes) >= set(self.headings.group):
            self.headings.end_group()
        self.results.not_adjusted += [(token.line, code) for code in codes]

    def _payment(self, token: Token) -> None:
        month = parse_expiry(token["month"], lambda: None)
        strike, amount = number(token["at"]), number(token["sign"] + token["sum"])
        call_put = token["side"].upper()
        self.results.payments.append(Payment(token.line, token["holder"], month, strike, call_put, amount))

    def _under_its_heading(self, token: Token) -> None:
        """Take a new figure, or an old and a new one, as a size, a price or a strike."""
        section, months = self.headings.section, self.headings.months
        follows_its_label = token.is_close_by and self.previous not in ("figure", "strikes", "unread")
        if not (token["arrow"] or token["before"] or follows_its_label):
            raise Unread
        has_a_version = token["before"] or "version" in token["after"].lower()
        if has_a_version or (section == "size" and not months):
            self._size(token)
        elif months or (section == "price" and (token["arrow"] or self.span)):
            self._prices(token)
        elif section == "strike" and token["old"]:
            self._strike(token.line, token["old"], token["new"], None)
        else:
            raise Unread

    def _size(self, token: Token) -> None:
        headings = self.headings
        if not token["arrow"] and headings.section != "size":
            raise Unread
        version = _version_before(token)
        if version is not None and headings.are_codes_inherited and headings.is_under_a_future:
            raise Unread  # it may be the future's, or that of an option whose heading is missing
        old = _size_in(token["old"]) if token["old"] else None
        new = _size_in(token["new"])
        is_lepo = headings.is_lepo or "lepo" in token[0].lower()
        self.results.sizes.append(Size(token.line, headings.codes, version, is_lepo, old or None, new))

    def _prices(self, token: Token) -> None:
        old = number(token["old"]) if token["old"] else None
        new = number(token["new"])
        months: Sequence[str | None] = self.headings.months or [None]
        self.results.prices += [Price(token.line, self.headings.codes, month, old, new) for month in months]

    def _strike(self, line: int, old: str, new: str, versions: tuple[int, int] | None) -> None:
        headings = self.headings
        if headings.is_under_a_future:  # a future has no strikes, so its part of the page is over
            headings.end_group()
        codes = headings.codes if headings.section == "strike" else headings.group
        is_without_point = (old + new).isdigit()
        self.results.strikes.append(Strike(line, codes, number(old), number(new), versions, is_without_point))


def _version_before(token: Token) -> int | None:
    """Return the version that a size had before the action, from either side of its arrow."""
    if old := re.search(VERSION, token["before"], re.IGNORECASE):
        return int(old[1])
    if new := re.search(VERSION, token["after"], re.IGNORECASE):
        return max(0, int(new[1]) - 1)
    return None


def _size_in(text: str) -> Decimal:
    """Return a size. Only in a round one, such as 1,000 or 2,500 shares, is a lone comma for thousands."""
    return number(re.sub(r"^(\d\d?),(000|500)$", r"\1\2", text))
