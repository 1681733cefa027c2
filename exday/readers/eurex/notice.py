"""Reading a notice by its structure: a head of labelled cells, an announcement, and a procedure."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from exday.domain.errors import Problem, Refused, quoted
from exday.domain.facts.lists import UNKNOWN
from exday.readers.eurex.draft import draft
from exday.readers.eurex.terms import contracts
from exday.readers.eurex.terms.cash import cash
from exday.readers.eurex.terms.figures import Announcement
from exday.readers.eurex.terms.kinds import REGULAR_DIVIDEND, kind_of
from exday.readers.eurex.terms.prose import ISIN, Unsure, flattened, pattern
from exday.readers.eurex.terms.ratios import check_no_figure_is_left, shares
from exday.readers.facts.rows import RawRow, facts_from
from exday.readers.formats.dates import MONTH, parse_date
from exday.readers.formats.document import ReadOptions, refuse
from exday.readers.formats.numbers import Bare
from exday.readers.reading import Reading

MOST_CHARACTERS = 100_000

_MEASURE = r"Kapitalma.{1,2}nahmen?"
_TITLE = pattern(rf"Corporate Action Information|({_MEASURE}-? ?information)")
_DATE = (
    rf"\d{{4}}-\d\d-\d\d|\d\d?[./-] ?\d\d?[./-] ?\d{{4}}"
    rf"|\d\d?(?:st|nd|rd|th|[.-])? {MONTH}[.,-]? \d{{4}}|{MONTH}\.? \d\d?,? \d{{4}}"
)
_ISSUED = pattern(rf"(?:Issue Date|Ausstellungs?datum) :? ({_DATE})?")
_EFFECTIVE = pattern(rf"(?:Effective Date|Wirksamkeitsdatum) :? ({_DATE})?")
_LABEL = pattern(
    rf"(?:Corporate Action|{_MEASURE})(?!n?-? information) :? (.{{1,150}}?) "
    rf"(?:Company|Gesellschaft(?!smittel)|Unternehmen) :? (.{{1,200}}?) ISIN"
)
_ISIN = pattern(rf"ISIN :? ({ISIN})")
_CONTRACTS = r"-? ?(?:contracts?|kontrakte?) (?:on|auf) "
_PRODUCT_ROWS = pattern(
    rf"(?:(?P<dividend_future>Futures?{_CONTRACTS}(?:(?:the )?dividends(?: o[fn] (?:stocks|shares))?|Aktiendividenden))"
    rf"|(?P<future>Futures?{_CONTRACTS}(?:stocks|shares|Aktien))"
    rf"|(?P<option>Options?{_CONTRACTS}(?:stocks|shares|Aktien))) :?"
)
_PROSE = pattern(r"The company|Die Gesellschaft|\b(?:The|On|As|Die|Der|Das|Am|Shareholders)[ ]")
_PROCEDURE = pattern(r"(?:Procedure|Pro[zc]edere|Vorgehensweise)(?![a-z] )|R-Fa[ck]tor[- ]?Method")
_BOILERPLATE = pattern(
    r"(?:More information|Weitere Informationen).{0,200}?(?:www\.\S+|(?:web ?site|Gesellschaft)\.)"
)
_BASKET = pattern(r"basket|aktienkorb|korb-? ?methode")
_WHOLE_PROCEDURE = pattern(r"contracts? size|kontraktgr")


def is_notice(text: str) -> bool:
    head = flattened(text[:5_000])
    return bool(_EFFECTIVE.search(head) and (_TITLE.search(head) or _ISSUED.search(head))) or bool(
        _TITLE.match(head)
    )


def read_notice(name: str, text: str, options: ReadOptions) -> Reading:
    if len(text) > MOST_CHARACTERS:
        refuse(name, f"is longer than the {MOST_CHARACTERS:,} characters that a notice may have.")
    notice = _Notice(flattened(text), options)
    values = {
        key: value for key, value in {"id": options.action, **notice.values}.items() if value is not None
    }
    reading = facts_from(name, [RawRow("action", values, None)], options)
    problems = [Problem(f"cannot be read with certainty: {doubt}.", name) for doubt in notice.doubts]
    if problems or reading.problems:
        known = reading.facts[0].fact if reading.facts else None
        raise Refused(*problems, *reading.problems, draft=draft(name, values, known, notice.doubts))
    reading.notes += [f"{name}: {note}." for note in notice.notes]
    return reading


class _Notice:
    def __init__(self, text: str, options: ReadOptions) -> None:
        self.text, self.options = text, options
        self.values: dict[str, Any] = {}
        self.doubts: list[str] = []
        self.notes: list[str] = []
        self.products: dict[str, str] = {}
        self.body = self.procedure = ""
        for step in (self._dates, self._underlying, self._products):
            self._try(step)
        if self.body:
            for step in (self._terms, self._contracts):
                self._try(step)

    def _try(self, step: Callable[[], None]) -> None:
        try:
            step()
        except Unsure as doubt:
            self.doubts.append(str(doubt))

    def _dates(self) -> None:
        for key, label, form in (
            ("ex_date", "effective date", _EFFECTIVE),
            ("announced", "issue date", _ISSUED),
        ):
            found = {match[1] for match in form.finditer(self.text) if match[1]}
            try:
                days = {parse_date(day, lambda: self.options.date_order) for day in found}
            except ValueError as error:
                self.doubts.append(f"its {label} is {quoted(min(found))}: {error}")
                continue
            if len(days) == 1:
                self.values[key] = days.pop().isoformat()
            else:
                self.doubts.append(f"{len(days) or 'no'} {label}s were found")

    def _underlying(self) -> None:
        rows = _PRODUCT_ROWS.search(self.text)
        head = self.text[: rows.start() if rows else 2_000]
        found = _ISIN.search(head)
        if found is None or pattern(rf"[,/;]? {ISIN}(?![a-z])").match(head.upper(), found.end()):
            raise Unsure("its head does not give one ISIN")
        if (
            len(
                {
                    self.text[label.end() :][:14]
                    for label in _LABEL.finditer(self.text)
                    if _ISIN.match(self.text, label.end() - 4)
                }
            )
            > 1
        ):
            raise Unsure("it holds several notices; give each its own file")
        self.values["underlying"] = found[1].upper()

    def _products(self) -> None:
        rows: list[re.Match[str]] = []
        for row in _PRODUCT_ROWS.finditer(self.text):
            if row.lastgroup in [earlier.lastgroup for earlier in rows] or (
                rows and row.start() > rows[-1].end() + 150
            ):
                break
            rows.append(row)
        prose = rows and _PROSE.search(self.text, rows[-1].end())
        if not prose:
            raise Unsure(
                "no rows of products, such as 'Futures contracts on stocks', were found before the text"
            )
        procedure = _PROCEDURE.search(self.text, prose.start())
        end = procedure.start() if procedure else len(self.text)
        self.body, self.procedure = self.text[prose.start() : end].strip(), self.text[end:]
        for row, stop in zip(rows, [*(row.start() for row in rows[1:]), prose.start()], strict=True):
            cell = re.sub(
                r"\b(?:and|und|n/a|none|keine)\b", " ", self.text[row.end() : stop], flags=re.IGNORECASE
            )
            codes = re.findall(r"[^\s,;/()-]+", cell)
            if not all(re.fullmatch(r"[A-Z0-9]{2,5}|[a-z0-9]{2,5}", code) for code in codes):
                raise Unsure(f"{quoted(cell.strip())} stands where product codes should")
            self.products |= dict.fromkeys((code.upper() for code in codes), row.lastgroup or "")
        if not self.products:
            raise Unsure("it names no product")
        self.values |= {"products": list(self.products), "product_types": self.products}

    def _terms(self) -> None:
        label = _LABEL.search(self.text)
        if label is None:
            raise Unsure("its head does not give the kind of action and the company")
        # Figures in the company's name or address are no terms.
        prose = _BOILERPLATE.sub(
            " ", self.body.replace(label[2].strip(), "X") if len(label[2]) > 3 else self.body
        )
        kind, consolidates = kind_of(label[1], prose)
        self.values["kind"] = kind
        is_german = bool(re.search("Wirksamkeit", self.text, re.IGNORECASE))
        mark = {"point": ".", "comma": ","}.get(self.options.decimal or "", "," if is_german else ".")
        told = Announcement(prose, self.procedure, mark, stated_mark=self.options.decimal is not None)
        r = told.stated_r()
        found = {**cash(told, kind, consolidates), **shares(told, kind, consolidates, r)}
        check_no_figure_is_left(told)
        if kind == "spin_off":
            if not self.procedure and not _BASKET.search(self.body):
                raise Unsure("it does not say whether the ratio or the basket method applies")
            found["method"] = "basket" if _BASKET.search(self.body + self.procedure) else "ratio"
        elif _BASKET.search(self.procedure):
            raise Unsure("it uses the basket method, which exday knows for spin-offs only")
        if kind in ("special_dividend", "capital_repayment") and "regular_dividend" not in found:
            found["regular_dividend"] = self._unstated_dividend()
        found["r_factor"] = None if kind == "identity_change" and r == 1 else r
        self.values |= {key: _text(value) for key, value in found.items()}

    def _unstated_dividend(self) -> str | None:
        if REGULAR_DIVIDEND.search(self.body + self.procedure):
            self.notes.append("a regular dividend is deducted, but the notice does not state it")
        elif not _WHOLE_PROCEDURE.search(self.procedure):
            self.notes.append(
                "the procedure is missing, so it is not known whether a regular dividend is deducted"
            )
        else:
            return None
        return UNKNOWN

    def _contracts(self) -> None:
        if not (self.products and "underlying" in self.values):
            return
        kind = self.values.get("kind", "")
        self.values |= contracts.new_identity(self.body, self.values["underlying"], self.products, kind)
        if kind == "identity_change" and not (self.values["new_underlying"] or self.values["new_name"]):
            raise Unsure("neither the new ISIN nor the new name was found")
        successors = contracts.successors(self.procedure, self.products)
        self.values["successors"] = successors or None
        self.values["suspend_months"] = bool(contracts.SUSPENDS.search(self.procedure)) or None
        unreplaced = set(self.products.values()) - {
            "option",
            *(successor["type"] for successor in successors),
        }
        if unreplaced and kind != "identity_change":
            self.notes.append(f"no successor was found for its {' and '.join(sorted(unreplaced))}s")


def _text(value: object) -> object:
    return Bare(format(value, "f")) if isinstance(value, Decimal) else value
