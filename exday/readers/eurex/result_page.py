"""The text of Eurex's "Adjustment result" pages, whose layout varies from action to action.

Headings set what the lines below them hold, and for which products. A line with figures that fits
no form is handed on as unread, never dropped.
"""

import re
from contextlib import suppress
from decimal import Decimal

from exday.domain.facts.published import Payment, Price, Quote, ResultPage, Size, Strike
from exday.readers.formats.dates import MONTH, parse_date, parse_expiry
from exday.readers.formats.numbers import parse_number

MOST_LINE_LENGTH = 2_000

_I = re.IGNORECASE
_NUMBER = r"(?<![\w.,])\d+(?:[.,']\d+)*(?![\w]|[.,]\d)"
_ARROW = re.compile(r"(?:[-–—=] ?){1,4}>[ :]*|[→⇒➔][ :]*|(?<=\d) > (?=\d)")
_EXPIRY = re.compile(rf"\b(?:{MONTH}[-. ]?(?:20)?\d\d|20\d\d-?(?:0[1-9]|1[0-2]))\b(?![.,]\d)", _I)
_CODE = re.compile(r"\b(?=\d*[A-Z])[A-Z0-9]{2,5}\b")
_CURRENCY = "EUR|CHF|USD|GBP|GBX|SEK|NOK|DKK"
_NO_CODE = re.compile(rf"{_CURRENCY}|{MONTH}|LEPOS?|ISIN|XEUR|AG|SA|SE|NV|PLC|SPA|SSF|SSDF|OI|TES|FLEX", _I)
_VERSION = re.compile(r"version:? ?(\d{1,3})\b(?![.,]\d)", _I)
_STRIKE = re.compile(rf"({_NUMBER}) (\d{{1,3}}) -> ({_NUMBER}) (\d{{1,3}})(?![\w.,])")
_BARE_STRIKE = re.compile(rf"({_NUMBER})() -> ({_NUMBER})()")
_PAYMENT = re.compile(rf"([A-Z0-9]{{2,5}}) ({_EXPIRY.pattern}) ({_NUMBER}) ([CP]) ?= ?(-?)({_NUMBER})", _I)
_R_LABEL = r"\bR[- ]?Fa[ck]tor\b"
_CLOSE_LABEL = r"(?:clos(?:ing|e)(?: auction)? ?price|schluss\w*(?:preis|kurs))\b"
_R_FACTOR = re.compile(rf"{_R_LABEL}[^\d]{{0,40}}({_NUMBER})\.?$", _I)
_CLOSE = re.compile(
    rf"^.{{0,25}}?{_CLOSE_LABEL}.{{0,80}}?[: ](?:({_CURRENCY}) ?)?({_NUMBER})(?: ?({_CURRENCY}|pence|p))?[.,;]?$",
    _I,
)
_ENDS_IN_A_DATE = re.compile(rf"(?:{MONTH}(?: \d\d?,)? |\d\d?[./]\d\d?[./])\d{{4}}\.?$", _I)
# A label whose figure stands on the next line.
_LABEL = re.compile(
    rf"(?:{_R_LABEL}|{_CLOSE_LABEL}[^\d:]{{0,60}}):?|(?:LEPO ?)?(?:{_VERSION.pattern})?:?", _I
)
_SECTIONS = {
    "size": re.compile(r"contracts? ?size|kontraktgr", _I),
    "price": re.compile(r"settlement[- ]?pr|abrechnungspreis", _I),
    "strike": re.compile(r"\bseries\b|exerci[sc]e ?price|strike|ausübungspreis|serien", _I),
    "payment": re.compile(r"equali[sz]ation", _I),
}
_PRODUCTS = re.compile(
    r"(?:single stock |dividend |stock )*(?:options?|futures?)(?: contracts?)?\b:?(.{0,40})$", _I
)


def is_result_page(text: str) -> bool:
    lines = (_tidy(line) for line in text[:200_000].split("\n"))
    return any(_R_FACTOR.search(line) or _STRIKE.search(line) for line in lines)


def _tidy(line: str) -> str:
    line = line[:MOST_LINE_LENGTH].replace("|", " ").replace("*", "").replace("€", " EUR ")
    line = re.sub(rf"\b({_CURRENCY}|GBp)(?=\d+[.,]\d)", r"\1 ", line)
    return " ".join(_ARROW.sub(" -> ", line).split())


def _number(text: str) -> Decimal:
    """Pages mix decimal points and commas, and a lone mark is never for thousands."""
    return parse_number(text, lambda own: own)


def _codes(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(c for c in _CODE.findall(_EXPIRY.sub(" ", text)) if not _NO_CODE.fullmatch(c)))


def read_page(text: str) -> ResultPage:
    reader, label = _Reader(), ""
    for number, line in enumerate(text.split("\n"), 1):
        tidy = _tidy(line)
        if _LABEL.fullmatch(tidy):
            label = tidy or label
            continue
        tidy, label = (
            f"{label} {tidy}" if label and re.match(rf"(?:{_CURRENCY}|GBp)? ?\d", tidy) else tidy,
            "",
        )
        if tidy.lower() == "market status":  # the site's footer
            break
        try:
            understood = len(line) <= MOST_LINE_LENGTH and reader.take(number, tidy)
        except ValueError:
            understood = False
        if not understood and reader.in_results and re.search(r"\d|->", tidy):
            reader.page.unread.append((number, tidy[:80]))
    return reader.page


class _Reader:
    def __init__(self) -> None:
        self.page = ResultPage()
        self.in_results = False
        self.section: str | None = None
        self.group: tuple[str, ...] = ()  # from a line such as "Option: GLEN"
        self.codes: tuple[str, ...] = ()  # from the section's heading

    def take(self, number: int, line: str) -> bool:
        if not self.in_results and self.page.date is None and re.search("[A-Za-z.]", line):
            with suppress(ValueError):
                self.page.date = parse_date(line, lambda: None)
        if self._quote(number, line):
            self.in_results = True
            return True
        if found := re.match(r"no adjustments? (?:\w+ ){0,3}?(?:in|to|for|of) (.*)", line, _I):
            self.page.not_adjusted += [(number, code) for code in _codes(found[1])]
            return bool(_codes(found[1]))
        self.in_results = self.in_results or "->" in line or bool(re.match("adjusted", line, _I))
        if not self.in_results:
            return False
        self._heading(line)
        rest = _CODE.sub(" ", _VERSION.sub(" ", line))
        if not re.search(r"\d|->", rest):
            self.codes = _codes(line) or self.codes
            return True
        return self._figures(number, line)

    def _quote(self, number: int, line: str) -> bool:
        if factor := _R_FACTOR.search(line):
            if not (r := _number(factor[1])):
                raise ValueError
            self.page.r_factors.append(Quote(number, r))
            line = line[: factor.start()].strip()
        if close := not _ENDS_IN_A_DATE.search(line) and _CLOSE.search(line):
            label = close[1] or close[3]
            currency = "GBX" if label in ("GBp", "pence", "p") else label and label.upper()
            # This one may be recorded, so 1,250 is not taken for either of its meanings.
            if not (price := parse_number(close[2], lambda own: own if own == "." else None)):
                raise ValueError
            self.page.closes.append(Quote(number, price, currency))
        return bool(factor or close)

    def _heading(self, line: str) -> None:
        section = next((name for name, pattern in _SECTIONS.items() if pattern.search(line)), None)
        if section and not (_VERSION.search(line) and self.section == section and not _codes(line)):
            self.section, self.codes = section, _codes(line) or self.group
        elif not section and (found := _PRODUCTS.match(line)):
            self.group = self.codes = _codes(found[1])

    def _figures(self, number: int, line: str) -> bool:
        if payments := list(_PAYMENT.finditer(line)):
            for p in payments:
                expiry, amount = parse_expiry(p[2], lambda: None), _number(p[5] + p[6])
                self.page.payments.append(
                    Payment(number, p[1].upper(), expiry, _number(p[3]), p[4].upper(), amount)
                )
            return not re.search(r"\d", _PAYMENT.sub("", line))
        is_bare = self.section == "strike" and not re.search("[a-z]", line, _I) and not _STRIKE.search(line)
        form = (
            _BARE_STRIKE
            if is_bare and not re.search(r"\d \d+ ->", line.partition("->")[0] + "->")
            else _STRIKE
        )
        if not _VERSION.search(line) and (strikes := form.findall(line)):
            codes = _codes(line) or (self.codes if self.section == "strike" else self.group)
            for old, version, new, new_version in strikes:
                versions = (int(version), int(new_version)) if version else None
                self.page.strikes.append(
                    Strike(number, codes, _number(old), _number(new), versions, (old + new).isdigit())
                )
            if rest := re.search(r"\d.*", _CODE.sub("", form.sub("", line))):
                self.page.unread.append((number, rest[0].strip()[:80]))
            return True
        if _VERSION.search(line) or (self.section == "size" and not _EXPIRY.search(line)):
            return self._size(number, line)
        return (self.section == "price" or bool(_EXPIRY.search(line))) and self._prices(number, line)

    def _size(self, number: int, line: str) -> bool:
        figures = re.sub(
            r"(?<![\d.,])(\d{1,2}),(000|500)\b(?![.,]\d)", r"\1\2", _VERSION.sub(" ", line)
        )  # 1,000 shares
        sides = [re.findall(_NUMBER, side) for side in figures.split("->")]
        *before, after = sides
        if len(sides) > 2 or len(after) != 1 or any(len(side) > 1 for side in before):
            return False
        stated = _VERSION.search(line.split("->")[0])
        version = int(stated[1]) if stated else None
        if version is None and (later := _VERSION.search(line)):
            version = max(0, int(later[1]) - 1)
        old = _number(before[0][0]) if before and before[0] else None
        lepo = "lepo" in line.lower()
        self.page.sizes.append(
            Size(number, _codes(line) or self.codes, version, lepo, old, _number(after[0]))
        )
        return True

    def _prices(self, number: int, line: str) -> bool:
        found: list[Price] = []
        codes, position = self.codes, 0
        blanked = _EXPIRY.sub(lambda month: "#" * len(month[0]), line)
        for pair in re.finditer(rf"(?:({_NUMBER}) )?-> ({_NUMBER})|({_NUMBER})$", blanked):
            label = line[position : pair.start()]
            if re.search(_NUMBER, blanked[position : pair.start()]):
                return False
            codes, position = _codes(label) or codes, pair.end()
            old, new = _number(pair[1]) if pair[1] else None, _number(pair[2] or pair[3])
            months: list[str | None] = [parse_expiry(month, lambda: None) for month in _EXPIRY.findall(label)]
            found += [Price(number, codes, month, old, new) for month in months or [None]]
        if re.search(r"\d|->", line[position:]):
            return False
        self.page.prices += found
        return bool(found)
