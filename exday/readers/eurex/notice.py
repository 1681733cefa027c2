"""Reading a notice by its structure: a head of labelled cells, an announcement, and a procedure."""

import re
from collections.abc import Callable
from typing import Any

from exday.domain.actions.terms import UNKNOWN
from exday.domain.advice import Message, With
from exday.domain.errors import Problem, Refused, quoted
from exday.domain.facts.keys import undated_id
from exday.readers.eurex.draft import draft
from exday.readers.eurex.terms import contracts
from exday.readers.eurex.terms.figures import Announcement
from exday.readers.eurex.terms.kinds import kinds_of
from exday.readers.eurex.terms.prose import DATE, ISIN, TO_COME, Unsure, day_of, flattened, pattern
from exday.readers.eurex.terms.ratios import has_ratio
from exday.readers.eurex.terms.whole import as_row, read_terms, takeover_kind
from exday.readers.facts.rows import RawRow, facts_from
from exday.readers.formats.document import ReadOptions, check_length
from exday.readers.reading import Reading

MAX_CHARACTERS = 100_000

_MEASURE = r"Kapitalma.{1,2}nahmen?"
_TITLE = pattern(rf"Corporate Action Information|({_MEASURE}-? ?information)")
_ISSUED = pattern(rf"(?:Issue Date|Ausstellungs?datum) :? ({DATE})?")
_EFFECTIVE = pattern(rf"(?:Effective Date|Wirksamkeitsdatum) :? ({DATE})?")
_LABEL = pattern(
    rf"(?:Corporate Action|{_MEASURE})(?!n?-? information) :? (.{{1,150}}?) "
    rf"(?:Company|Gesellschaft(?!smittel)|Unternehmen) :? (.{{1,200}}?) ISIN"
)
_ISIN = pattern(rf"ISIN :? ({ISIN})")
_CONTRACTS = r"-? ?(?:contracts?|kontrakte?) (?:on|auf) "
_PRODUCT_ROWS = pattern(
    rf"(?:(?P<dividend_future>Futures?{_CONTRACTS}(?:(?:the )?dividends(?: o[fn] (?:stocks|shares))?|Aktiendividenden))"
    rf"|(?P<total_return_future>(?:Equity )?Total Return Futures?(?:-? ?(?:contracts?|kontrakte?))?(?: (?:on|"
    rf"auf) (?:stocks|shares|Aktien))?)"
    rf"|(?P<tracking>(?:Stock|Aktien)-? Tracking-? Futures?(?:-? ?(?:contracts?|kontrakte?))?)"
    rf"|(?P<future>Futures?{_CONTRACTS}(?:stocks|shares|Aktien))"
    rf"|(?P<option>Options?{_CONTRACTS}(?:stocks|shares|Aktien))) :?"
)
_PROSE = pattern(r"The company|Die Gesellschaft|\b(?:The|On|As|Die|Der|Das|Am|Shareholders)[ ]")
_PROCEDURE = pattern(r"(?:Procedure|Pro[zc]edere|Vorgehensweise)(?![a-z] )|R-Fa[ck]tor[- ]?Method")
_UNDATED = pattern(rf"(?:Effective Date|Wirksamkeitsdatum) :? (?:{TO_COME})")


def is_notice(text: str) -> bool:
    head = flattened(text[:5_000])
    return bool(_EFFECTIVE.search(head) and (_TITLE.search(head) or _ISSUED.search(head))) or bool(
        _TITLE.match(head)
    )


def read_notice(name: str, text: str, options: ReadOptions) -> Reading:
    check_length(name, text, MAX_CHARACTERS, "a notice")
    notice = _Notice(flattened(text), options)
    if notice.values.get("ex_date") == UNKNOWN and {"underlying", "kind"} <= set(notice.values):
        notice.values["id"] = undated_id(notice.values["underlying"], notice.values["kind"])
        notice.notes.append(
            Message(
                "it has no date yet; record the dated one ",
                With("action"),
                f" {options.action or notice.values['id']}",
            )
        )
    values = as_row(notice.values | ({"id": options.action} if options.action else {}))
    reading = facts_from(name, [RawRow("action", values, None)], options)
    problems = [
        Problem(Message("cannot be read with certainty: ", doubt, "."), name) for doubt in notice.doubts
    ]
    if problems or reading.problems:
        known = reading.facts[0].fact if reading.facts else None
        raise Refused(*problems, *reading.problems, draft=draft(name, values, known, notice.doubts))
    reading.notes += [Message(f"{name}: ", note, ".") for note in notice.notes]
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
                days = {day_of(day, self.options.date_order) for day in found}
            except Unsure as doubt:
                self.doubts.append(str(doubt))
                continue
            if key == "ex_date" and not days and _UNDATED.search(self.text):
                self.values[key] = UNKNOWN
            elif len(days) == 1:
                self.values[key] = days.pop().isoformat()
            else:
                self.doubts.append(f"{len(days) or 'no'} {label}s were found")

    def _underlying(self) -> None:
        rows = _PRODUCT_ROWS.search(self.text)
        head = self.text[: rows.start() if rows else 2_000]
        found = _ISIN.search(head)
        if found is None or pattern(rf"[,/;]? {ISIN}(?![a-z])").match(head.upper(), found.end()):
            raise Unsure("its head does not give one ISIN")
        isins_of_heads = {
            self.text[label.end() :][:14]
            for label in _LABEL.finditer(self.text)
            if _ISIN.match(self.text, label.end() - len("ISIN"))
        }
        if len(isins_of_heads) > 1:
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
            kind = "future" if row.lastgroup == "tracking" else row.lastgroup
            self.products |= dict.fromkeys((code.upper() for code in codes), kind or "")
        if not self.products:
            raise Unsure("it names no product")
        self.values |= {"products": list(self.products), "product_types": self.products}

    def _terms(self) -> None:
        label = _LABEL.search(self.text)
        if label is None:
            raise Unsure("its head does not give the kind of action and the company")
        company = label[2].strip()
        announcement = Announcement(self.body, self.procedure, company, self.options.decimal)
        kinds = kinds_of(label[1], announcement.text)
        if kinds == ["share_exchange"] and not has_ratio(announcement.text + announcement.procedure):
            kinds = [takeover_kind(announcement.text) or "share_exchange"]
        terms = read_terms(kinds, announcement)
        self.values |= {"company": company, **terms.values}
        self.doubts += terms.doubts
        self.notes += terms.notes

    def _contracts(self) -> None:
        if not (self.products and "underlying" in self.values):
            return
        kind = self.values.get("kind", "")
        self.values |= contracts.new_identity(
            self.body, self.values["underlying"], self.products, kind, self.values.get("company")
        )
        if kind == "identity_change" and not (self.values["new_underlying"] or self.values["new_name"]):
            raise Unsure("neither the new ISIN nor the new name was found")
        successors = contracts.successors(self.procedure, self.products)
        self.values["successors"] = successors or None
        self.values["suspend_months"] = bool(contracts.SUSPENDS.search(self.procedure)) or None
        unreplaced = set(self.products.values()) - {
            "option",
            "total_return_future",
            *(successor["type"] for successor in successors),
        }
        if unreplaced and kind not in ("identity_change", "early_settlement"):
            self.notes.append(f"no successor was found for its {' and '.join(sorted(unreplaced))}s")
