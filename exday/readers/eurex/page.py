"""One of Eurex's web pages on an action: the announcement, its updates and its result."""

import datetime as dt
import re
from itertools import accumulate

from exday.domain.actions.terms import UNKNOWN
from exday.domain.facts.page import Page
from exday.readers.eurex.page_head import has_head, read_head
from exday.readers.eurex.results import FlatText, read_results
from exday.readers.eurex.terms.contracts import standard_sizes
from exday.readers.eurex.terms.figures import Announcement
from exday.readers.eurex.terms.kinds import ANY_KIND, kinds_of
from exday.readers.eurex.terms.prose import (
    CODE,
    CODES,
    DATE,
    ISIN,
    TO_COME,
    Unsure,
    codes_within,
    day_of,
    flattened,
    pattern,
    sentences,
)
from exday.readers.eurex.terms.whole import has_figures, is_settled, read_terms, takeover_kind
from exday.readers.formats.document import ReadOptions, refuse

MOST_CHARACTERS = 1_000_000
MOST_PROSE = 50_000

_FOOTER = re.compile(
    r"Market Status XEUR|The market status window|(?:Marktstatus XEUR )?Das Markt-Statusfenster"
)
_UPDATE = re.compile(
    rf"\b(?:update[d]?|aktualisierung|aktualisiert)\b(?: as of| on| from| of| vom|"
    rf" am)?[ :(]*(?P<day>{DATE})(?P<title> ?\))?",
    re.IGNORECASE,
)
_EFFECTIVE = pattern(
    r"(?:effective(?: date(?: of the adjustment)?)?|\bex[- ]?(?:date|day|tag)|(?:with|into|takes?) effect|mit wirkung|"
    r"wirksam(?:keitsdatum)?)"
    rf"(?: (?:as of|as from|on|from|is|will be|of|ist|der|zum|vom|ab|am|dem|the|:))* (?:(?P<day>{DATE})|"
    rf"(?P<undated>{TO_COME}))"
)
_BOOKED_OUT = pattern(rf"(?:booked|closed) out (?:\w+ ){{0,3}}({DATE})")
_OTHER_DAY = pattern(r"(?:booked|closed) out|variation margin|value date")
_CALLED_OFF = pattern(
    r"(?:has|have) been (?:cancell?ed|withdrawn|terminated)|(?:is|was) (?:cancell?ed|withdrawn|called off)|"
    r"will not take place"
    r"|has (?:lapsed|failed)|will (?:therefore )?not be adjusted|abgesagt|zur.{1,2}ckgezogen|findet nicht statt"
)
_ROW = re.compile(rf"({CODE})(?: ?/? ?{CODE})? ({ISIN}) {ISIN}(?: {ISIN}){{0,2}}")
_OLD_ISIN = pattern(rf"ISIN[^.]{{0,60}}?\b(?:from|von) ({ISIN})|(?:old|alte) ISIN:? ({ISIN})")
_MENTIONED = re.compile(
    rf"(?:contracts?|futures?|options?|kontrakte?)[^.()]{{0,40}}\(({CODES})\)", re.IGNORECASE
)
_ON_CONTRACTS = pattern(r"contracts?\b|adjust|kontrakt|angepasst|anpassung|open positions|ISIN")


def is_page(text: str, *, surely: bool) -> bool:
    """A table of facts may name a kind too, so what is only likely a page is tried after tables."""
    flat = " ".join(text[:MOST_CHARACTERS].split())
    if surely:
        return has_head(flat[:20_000]) or bool(
            re.search(r"(?i)\bR ?-? ?Fa[ck]tor ?: ?\d|\d ?-+ ?> ?\d|XEUR ?:", flat)
        )
    return bool(
        re.search(r"(?i)equali[sz]ation payment|adjusted contract", flat)
        or (pattern(ANY_KIND).search(flat) and _ON_CONTRACTS.search(flat))
        or is_settled(flat[:MOST_PROSE])
    )


def read_page(name: str, text: str, options: ReadOptions) -> Page:
    if len(text) > MOST_CHARACTERS:
        refuse(name, f"is longer than the {MOST_CHARACTERS:,} characters that a page may have.")
    flat = FlatText(text)
    try:
        head = read_head(flat, options.date_order)
        footer = _FOOTER.search(flat.text, head.start)
        end = footer.start() if footer else len(flat.text)
        results, first, last = read_results(flat, head.start, end)
        above, below = flattened(flat.text[head.start : first]), flattened(flat.text[last:end])
        if len(above) + len(below) > MOST_PROSE:
            refuse(name, f"has more than the {MOST_PROSE:,} characters of prose that a page may have.")
        page = Page(results, head, prose=f"{above} {below}", codes=results.codes)
        parts = _parts(above, below, options)
        _terms(page, parts, options)
        _dates(page, parts, options)
    except Unsure as doubt:
        refuse(name, f"cannot be read with certainty: {doubt}.")
    rows = list(_ROW.finditer(page.prose))
    old = {row[2] for row in rows} or {a or b for a, b in _OLD_ISIN.findall(page.prose)}
    if head.company and not old:
        old = set(
            pattern(rf"{re.escape(head.company).replace(chr(92) + ' ', ' ')} \(?ISIN:? ({ISIN})").findall(
                page.prose
            )
        )
    page.isin = old.pop().upper() if len(old) == 1 else None
    page.codes |= {row[1] for row in rows}
    _name_the_only_product(page)
    page.codes = page.codes or {
        code for found in _MENTIONED.findall(page.prose) for code in codes_within(found)
    }
    return page


def _name_the_only_product(page: Page) -> None:
    """A size under no code is that of the page's one product without a size."""
    results = page.results
    others = {code for size in results.sizes for code in size.codes} | {
        code for _, code in results.not_adjusted
    }
    if len(only := tuple(page.codes - others)) == 1 and not (
        results.strikes and only[0] not in results.types
    ):
        results.sizes = [size._replace(codes=size.codes or only) for size in results.sizes]


def _parts(above: str, below: str, options: ReadOptions) -> list[tuple[dt.date | None, str]]:
    """The updates, newest first, and then the first text."""
    updates: list[tuple[dt.date | None, str]] = []
    rest: list[tuple[dt.date | None, str]] = []
    for text in (above, below):
        marks = [mark for mark in _UPDATE.finditer(text) if not mark["title"]]
        ends = [*(mark.start() for mark in marks), len(text)]
        rest.append((None, text[: ends[0]]))
        updates += [
            (day_of(mark["day"], options.date_order), text[mark.end() : end])
            for mark, end in zip(marks, ends[1:], strict=True)
        ]
    updates = [update for update in updates if update[1].strip()]  # the title repeats the newest heading
    return [*sorted(updates, key=lambda update: update[0] or dt.date.min, reverse=True), *rest]


def _terms(page: Page, parts: list[tuple[dt.date | None, str]], options: ReadOptions) -> None:
    head, factors = page.head, {quote.value for quote in page.results.r_factors}
    day, newest = parts[0]
    if day and not page.results and _CALLED_OFF.search(" ".join(sentences(newest)[:3])):
        page.called_off = day

    def told(text: str) -> Announcement:
        return Announcement(_ROW.sub(" ", text), "", head.company, options.decimal)

    try:
        kinds = kinds_of(head.label, told(next((t for _, t in reversed(parts[:-1]) if t.strip()), "")).text)
    except Unsure:
        if not is_settled(page.prose):
            return
        kinds = ["early_settlement"]
    if kinds == ["share_exchange"] and not (factors or page.results.strikes or page.results.sizes):
        stages = (takeover_kind(told(text).text) for text in (newest if day else page.prose, page.prose))
        kinds = [next(filter(None, stages), "share_exchange")]
    day, text = next(
        ((day, text) for day, text in parts if has_figures(told(text).text)), (None, parts[-2][1])
    )
    terms = read_terms(kinds, told(text), factors)
    # The first text may follow an update with no mark between them, so the update's first sentences count.
    starts = accumulate(sentences(text)[:4]) if day and terms.doubts else ()
    first = next((start for start in starts if has_figures(told(start).text)), None)
    if first and not (again := read_terms(kinds, told(first), factors)).doubts:
        terms = again
    if kinds[0] == "spin_off" and not factors and "basket" in page.prose.lower():
        terms.values["method"] = "basket"
    if terms.doubts and kinds[0] != "identity_change":
        terms.values["terms"] = UNKNOWN
        if len(kinds) > 1 and "old_shares" not in terms.values:
            terms.values["then"] = [{"kind": kind, "terms": UNKNOWN} for kind in kinds[1:]]
        page.doubts = terms.doubts if has_figures(told(text).text) else ["it gives no sum and no ratio"]
    page.values, page.notes = terms.values, [] if factors else terms.notes
    try:
        page.values["successors"] = standard_sizes(page.prose) or None
    except Unsure as doubt:
        page.warnings.append(f"{doubt}; give it under `successors`")


def _dates(page: Page, parts: list[tuple[dt.date | None, str]], options: ReadOptions) -> None:
    """A stated effective date wins over the head's, unless a newer update has outdated it."""
    head = page.head
    texts = [
        parts[0][1] if parts[0][0] else page.prose,
        *([] if head.date else (text for _, text in parts[1:])),
    ]
    for text in texts[: 1 if page.kind == "early_settlement" else None]:
        if page.kind == "early_settlement" and (out := _BOOKED_OUT.search(text)):
            page.values["booked_out"] = day_of(out[1], options.date_order)
        found = [
            stated
            for sentence in sentences(text)
            for stated in _EFFECTIVE.finditer(sentence)
            if not _OTHER_DAY.search(sentence, max(0, stated.start() - 40), stated.start())
        ]
        days = list(
            dict.fromkeys(day_of(stated["day"], options.date_order) for stated in found if stated["day"])
        )
        page.is_undated = not (days or head.date) and bool(found)
        if page.kind == "early_settlement" and head.date and not head.is_newsboard:
            break  # the days of the delisting and the bookings are called effective too
        if len(days) == 1:
            page.stated_date = days[0]
        elif days and head.date not in days:
            page.warnings.append(f"it states several effective dates: {', '.join(map(str, days))}")
        if found:
            break
    page.is_undated = not page.stated_date and (page.is_undated or head.is_undated)
    if page.kind == "early_settlement" and not (page.stated_date or head.date):
        page.stated_date = page.values.get("booked_out")
    if page.kind == "early_settlement" and not is_settled(page.prose) and not page.is_undated:
        page.warnings.append(
            "it is taken for a settlement in cash, though it does not yet say that positions are settled"
        )
