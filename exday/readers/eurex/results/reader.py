"""The figures of an adjustment result, whose layout varies from action to action.

Line ends mean nothing here, since copying loses them. Headings and codes set what the figures after them
are, and for which products. A figure that fits no form is handed on as unread, never dropped.
"""

import re
from collections.abc import Sequence
from decimal import Decimal

from exday.domain.facts.page import Payment, Price, Quotation, Results, Size, Strike, is_like_price
from exday.domain.state import ProductType
from exday.readers.eurex.results.flat_text import FlatText
from exday.readers.eurex.results.forms import (
    CLOSE,
    FILLER,
    INTEREST,
    MAX_YEARS_APART,
    NEAR,
    SECTIONS,
    TOKEN,
    TYPE,
    TYPES,
    UP_TO,
    VERSION,
    R,
)
from exday.readers.eurex.terms.prose import DATE, codes_within
from exday.readers.formats.dates import parse_expiry
from exday.readers.formats.numbers import parse_number

_ONLY_FILLER = re.compile(rf"(?:{FILLER}|\.|,|/|for|of|für|{INTEREST}|with|maturities)+", re.IGNORECASE)
_NEXT_LABEL = re.compile(rf"{R}|{CLOSE}|adjust|angepasst|version|{TYPE}|{'|'.join(SECTIONS.values())}", re.I)
_CONDITION = re.compile(r"\b(?:if|should|in case|falls|sofern)\b[^.]*$", re.IGNORECASE)
_PROSE_ENDS = re.compile(r"[a-z)]\.(?: |$)|(?i:results?\b|ergebnis)")
_BEFORE_A_HEADING = re.compile(r"adjust|angepasst|neue|new|: $|^$|for (?:\w+ )?$")


def _number(text: str) -> Decimal:
    """Pages mix decimal points and commas, and a lone mark is never for thousands."""
    return parse_number(text, lambda mark: mark)


def read_results(flat: FlatText, start: int, end: int, mark: str | None) -> tuple[Results, int, int]:
    """Return the figures in a part of the text, and where they begin and end. `mark` is the user's decimal mark."""
    text = re.sub(DATE, lambda day: "#" * len(day[0]), flat.text, flags=re.IGNORECASE)
    reader = _Reader(flat, text, start, mark)
    for token in TOKEN.finditer(text, start, end):
        reader.take(token)
    reader.settle_unclear_closes()
    return reader.results, end if reader.first is None else reader.first, reader.last or end


class _Reader:
    """Takes the tokens in order. `first` and `last` are where the result's figures begin and end in the text."""

    def __init__(self, flat: FlatText, text: str, start: int, mark: str | None) -> None:
        self.flat, self.text, self.mark = flat, text, mark
        self.unclear_closes: list[tuple[Quotation, Decimal]] = []  # 1,250 as 1.25, and as 1250
        self.r_has_a_comma = False
        self.results = Results()
        self.first: int | None = None
        self.last = 0
        self.section: str | None = None
        self.in_heading = False  # no figure has followed it yet
        self.is_lepo = False  # as the heading says
        self.group: tuple[str, ...] = ()  # from "Option: GLEN"
        self.codes: tuple[str, ...] = ()
        self.are_codes_inherited = False  # from the group, and not named beside the figure's own heading
        self.type: ProductType | None = None  # from a bare "Options", for the next codes
        self.months: list[str] = []
        self.previous, self.position = "", start

    def take(self, token: re.Match[str]) -> None:
        form, gap = token.lastgroup or "", self.text[self.position : token.start()]
        is_close_by = len(gap) < NEAR and (not gap or bool(_ONLY_FILLER.fullmatch(gap)))
        line = self.flat.line_at(token.start())
        if self.first is None and _PROSE_ENDS.search(gap):
            # A product that the prose names heads no figure of the result.
            self.group, self.codes, self.type = (), (), None
        try:
            if form in SECTIONS:
                self._heading(form, token, self.previous == "codes" and is_close_by)
            elif form == "expiry":
                self._expiry(token, gap, line)
            elif form in ("group", "codes", "lepo"):
                self._label(form, token)
            elif self._figure(form, token, line, is_close_by):
                self.first = token.start() if self.first is None else self.first
                self.last, self.in_heading, self.is_lepo, self.months = token.end(), False, False, []
            elif form not in ("left", "new_version"):
                raise ValueError
        except ValueError:
            self._keep_unread(token, gap, line)
            form = "unread"
        self.previous, self.position = form, token.end()

    def _keep_unread(self, token: re.Match[str], gap: str, line: int) -> None:
        """Keep the text from a token on, unless it is prose above the result, or was kept with the token before."""
        unread = self.results.unread
        is_kept = bool(unread) and unread[-1][0] == line and len(gap) < NEAR
        if self.first is not None and not is_kept:
            rest_of_line = self.flat.text[token.start() : self.flat.line_end(token.start())]
            unread.append((line, rest_of_line[:NEAR].strip()))

    def _heading(self, section: str, token: re.Match[str], follows_codes: bool) -> None:
        lead = self.text[max(0, token.start() - 25) : token.start()].lower()
        may_open_a_result = section == "price" or _BEFORE_A_HEADING.search(lead)
        if "standard" in lead or (self.first is None and not may_open_a_result):
            self.section = None  # a word of the prose
            return
        goes_on = self.in_heading and self.section == section
        if not (goes_on or follows_codes):
            self.codes, self.are_codes_inherited = self.group, True
        self.section, self.in_heading, self.months = section, True, []

    def _is_under_a_future(self) -> bool:
        """Return whether the last heading with codes, such as "Future: GLEF", is a future's."""
        return any(self.results.types.get(code, "option") != "option" for code in self.group)

    def _end_group(self) -> None:
        if self.are_codes_inherited:
            self.codes = ()
        self.group = ()

    def _expiry(self, token: re.Match[str], gap: str, line: int) -> None:
        first = parse_expiry(token["first_month"], lambda: None)
        years = [2000 + int(year[-2:]) for year in re.findall(r"\d+", token["more_years"])]
        if not all(0 < year - int(first[:4]) <= MAX_YEARS_APART for year in years):
            self.section, self.months = None, []  # so that the row's prices are unread too
            raise ValueError
        ends_a_range = self.previous == "expiry" and re.fullmatch(UP_TO, gap)
        if self.first is not None and (ends_a_range or re.search(UP_TO, token["more_years"])):
            self.results.doubts[line] = "has a range of months. Only the months that it names are taken"
        self.months = [*self.months[-50:], first, *(f"{year}{first[4:]}" for year in years)]

    def _label(self, form: str, token: re.Match[str]) -> None:
        if form == "lepo":
            self.is_lepo = self.in_heading
            return
        if form == "group":
            codes = codes_within(token["members"] or "")
            self.type = TYPES[token["type"][:3].lower()]
            if self.text[token.start() - 1] == "/" or self.text[token.end() : token.end() + 1] == "/":
                self.type = None  # "Options/Futures" gives no product its type
            if not self.in_heading or ":" in token[0]:
                self.group = self.codes = codes
        else:
            codes = codes_within(token[0])
        if codes:
            self.codes, self.months = codes, []
            self.are_codes_inherited = form == "group" and codes == self.group
            if self.type and (form == "group" or self.in_heading):
                self.results.types |= dict.fromkeys(codes, self.type)
            self.type = None

    def _close(self, token: re.Match[str], line: int) -> bool:
        unit = token["unit"] or token["unit2"]
        currency = "GBX" if unit in ("GBp", "pence", "p") else unit and unit[:3].upper()
        whose = re.sub(r"(?i)#+|\b(?:of|on|the|shares?|am|vom|der|von)\b", " ", token["whose"])
        close = Quotation(line, _number(token["quote"]), currency, " ".join(whose.split()))
        if not close.value:
            return False
        if not (unit or ":" in token[0]) and self._has_a_further_figure(token):
            self.results.doubts[line] = "has several figures behind the close's label, so none is taken"
            return False
        with_a_point = parse_number(token["quote"], lambda _: ".")
        if self.mark:
            self.results.closes.append(
                close._replace(value=parse_number(token["quote"], lambda _: self.mark))
            )
        elif with_a_point == close.value:
            self.results.closes.append(close)
        else:
            self.unclear_closes.append((close, with_a_point))
        return True

    def _has_a_further_figure(self, token: re.Match[str]) -> bool:
        """Return whether another figure follows before the next label. Then this one may be a day or a time."""
        rest = self.text[token.end() : self.flat.line_end(token.end() - 1)][:NEAR]
        return bool(re.search(r"\d[.,]\d", _NEXT_LABEL.split(rest, 1)[0]))

    def settle_unclear_closes(self) -> None:
        """Read a close such as 1,250 as the futures' prices show, else as R is written. It is never guessed."""
        old_prices = [price.old for price in self.results.prices if price.old]
        for close, thousands in self.unclear_closes:
            readings = (close.value, thousands)
            fitting = [value for value in readings if any(is_like_price(value, old) for old in old_prices)]
            if fitting == [thousands]:
                self.results.closes.append(close._replace(value=thousands))
            elif self.r_has_a_comma or (fitting == [close.value] and close.currency not in ("GBP", "GBX")):
                self.results.closes.append(close)
            else:
                self.results.unclear_closes.append(close)

    def _r_factor(self, token: re.Match[str], line: int) -> bool:
        codes, r = codes_within(token[0]), _number(token["factor"])
        if len(codes) == 1:  # one product's own R heads its figures
            self.group = codes
        if r:
            self.results.r_factors.append(Quotation(line, r, whose=" ".join(codes)))
            self.r_has_a_comma |= "," in token["factor"]
        return bool(r)

    def _not_adjusted(self, token: re.Match[str], line: int) -> bool:
        if _CONDITION.search(self.text[max(0, token.start() - 150) : token.start()]):
            return False
        codes = codes_within(token["left0"] or token["left1"] or token["left3"] or token["left2"])
        if token["left0"] or set(codes) >= set(self.group):
            self._end_group()
        self.results.not_adjusted += [(line, code) for code in codes]
        return True

    def _figure(self, form: str, token: re.Match[str], line: int, is_close_by: bool) -> bool:
        """Take a token as a figure of the result, and return whether it is one."""
        results = self.results
        if form == "close":
            return self._close(token, line)
        if form == "r":
            return self._r_factor(token, line)
        if form == "left":
            return self._not_adjusted(token, line)
        if form == "payment_row":
            month, amount = parse_expiry(token["month"], lambda: None), _number(token["sign"] + token["sum"])
            results.payments.append(
                Payment(line, token["holder"], month, _number(token["at"]), token["side"].upper(), amount)
            )
            return True
        if form == "strikes":
            versions = int(token["old_version"]), int(token["next_version"])
            return self._strike(line, token["old_strike"], token["new_strike"], versions)
        follows_its_label = is_close_by and self.previous not in ("figure", "strikes", "unread")
        if form == "figure" and (token["arrow"] or token["before"] or follows_its_label):
            return self._under_its_heading(token, line)
        return False

    def _under_its_heading(self, token: re.Match[str], line: int) -> bool:
        """Take a new figure, or an old and a new one, as a size, a price or a strike. Return whether it is one."""
        has_a_version = token["before"] or "version" in (token["after"] or "").lower()
        if has_a_version or (self.section == "size" and not self.months):
            return self._size(token, line)
        if self.months or (self.section == "price" and (token["arrow"] or self.first is not None)):
            old = _number(token["old"]) if token["old"] else None
            months: Sequence[str | None] = self.months or [None]
            new = _number(token["new"])
            self.results.prices += [Price(line, self.codes, month, old, new) for month in months]
            return True
        if self.section == "strike" and token["old"]:
            return self._strike(line, token["old"], token["new"], None)
        return False

    def _strike(self, line: int, old: str, new: str, versions: tuple[int, int] | None) -> bool:
        if self._is_under_a_future():  # a future has no strikes, so its part of the page is over
            self._end_group()
        codes = self.codes if self.section == "strike" else self.group
        self.results.strikes.append(
            Strike(line, codes, _number(old), _number(new), versions, (old + new).isdigit())
        )
        return True

    def _size(self, token: re.Match[str], line: int) -> bool:
        if not token["arrow"] and self.section != "size":
            return False
        version = _version_before(token)
        if version is not None and self.are_codes_inherited and self._is_under_a_future():
            return False  # it may be the future's, or that of an option whose heading is missing
        old = _size_in(token["old"]) if token["old"] else None
        is_lepo = self.is_lepo or "lepo" in token[0].lower()
        self.results.sizes.append(
            Size(line, self.codes, version, is_lepo, old or None, _size_in(token["new"]))
        )
        return True


def _version_before(token: re.Match[str]) -> int | None:
    """Return the version that a size had before the action, from either side of its arrow."""
    if old := re.search(VERSION, token["before"] or "", re.IGNORECASE):
        return int(old[1])
    if new := re.search(VERSION, token["after"] or "", re.IGNORECASE):
        return max(0, int(new[1]) - 1)
    return None


def _size_in(text: str) -> Decimal:
    """Return a size. Only in a round one, such as 1,000 or 2,500 shares, is a lone comma for thousands."""
    return _number(re.sub(r"^(\d\d?),(000|500)$", r"\1\2", text))
