"""One of Eurex's web pages on an action: the announcement, its updates and its result."""

import datetime as dt
import re

from exday.domain.advice import Message, Option
from exday.domain.facts.page import Page, Results
from exday.domain.rules.calendar import trading_day_before
from exday.readers.eurex.page_dates import Part, read_dates
from exday.readers.eurex.page_head import has_head, read_head
from exday.readers.eurex.page_terms import TermsReader
from exday.readers.eurex.patterns import lazy
from exday.readers.eurex.results.flat_text import FlatText
from exday.readers.eurex.results.reader import read_results
from exday.readers.eurex.terms.contracts import TABLE_ROW
from exday.readers.eurex.terms.kinds import ANY_KIND
from exday.readers.eurex.terms.prose import (
    CODES,
    DATE,
    ISIN,
    Unsure,
    codes_within,
    day_of,
    flattened,
    pattern,
    sentences,
)
from exday.readers.eurex.terms.stance import denial_in, simulation_in, speaks_of_settling
from exday.readers.formats.document import ReadOptions, check_length, refuse
from exday.readers.formats.numbers import MARKS

MAX_CHARACTERS = 1_000_000
MAX_PROSE = 50_000

_FOOTER = lazy(r"Market Status XEUR|The market status window|(?:Marktstatus XEUR )?Das Markt-Statusfenster")
_UPDATE = lazy(
    rf"\b(?:update[d]?|aktualisierung|aktualisiert)\b(?: as of| on| from| of| vom|"
    rf" am)?[ :(]*(?P<day>{DATE})(?P<title> ?\))?",
    re.IGNORECASE,
)
_CALLED_OFF = pattern(
    r"(?:has|have) been (?:cancell?ed|withdrawn|terminated)|(?:is|was) (?:cancell?ed|withdrawn|called off)|"
    r"will not take place"
    r"|has (?:lapsed|failed)|will (?:therefore )?not be adjusted|abgesagt|zur.{1,2}ckgezogen|findet nicht statt"
)
_OLD_ISIN = pattern(rf"ISIN[^.]{{0,60}}?\b(?:from|von) ({ISIN})|(?:old|alte) ISIN:? ({ISIN})")
_MENTIONED = lazy(rf"(?:contracts?|futures?|options?|kontrakte?)[^.()]{{0,40}}\(({CODES})\)", re.IGNORECASE)
_HAS_WORDS_OR_ISIN = lazy(r"(?:[a-z]{2} .*){3}|[A-Z]{2}\w{9}\d")
_ON_CONTRACTS = pattern(r"contracts?\b|adjust|kontrakt|angepasst|anpassung|open positions|ISIN")


def is_page(text: str, *, surely: bool) -> bool:
    """A table of facts may name a kind too, so what is only likely a page is tried after tables."""
    flat = " ".join(text[:MAX_CHARACTERS].split())
    if surely:
        return has_head(flat[:20_000]) or bool(
            re.search(r"(?i)\bR ?-? ?Fa[ck]tor ?: ?\d|\d ?-+ ?> ?\d|XEUR ?:", flat)
        )
    return bool(
        re.search(r"(?i)equali[sz]ation payment|adjusted contract", flat)
        or (pattern(ANY_KIND).search(flat) and _ON_CONTRACTS.search(flat))
        or speaks_of_settling(flat[:MAX_PROSE])
    )


def read_page(name: str, text: str, options: ReadOptions) -> Page:
    check_length(name, text, MAX_CHARACTERS, "a page")
    flat = FlatText(text)
    try:
        head = read_head(flat, options.date_order)
        footer = _FOOTER.search(flat.text, head.start)
        end = footer.start() if footer else len(flat.text)
        results, first, last = read_results(flat, head.start, end, MARKS.get(options.decimal))
        above, below = flattened(flat.text[head.start : first]), flattened(flat.text[last:end])
        if len(above) + len(below) > MAX_PROSE:
            refuse(name, f"has more than the {MAX_PROSE:,} characters of prose that a page may have.")
        page = Page(results, head, prose=f"{above} {below}", codes=results.codes, text=text)
        parts = _parts(above, below, options)
        TermsReader(page, parts, options.decimal).read()
        read_dates(page, parts, options.date_order)
    except Unsure as doubt:
        refuse(name, Message("cannot be read with certainty: ", str(doubt), "."))
    page.sentences = _all_sentences(flat, head.start, first, last, end)
    title = flat.text[head.title_start : head.start]
    refuse_a_simulation(name, f"{title} {' '.join(page.sentences)}")
    _read_denial(page, parts[0], title)
    _read_share_and_codes(page)
    page.warnings += [f"line {line} {doubt}" for line, doubt in results.doubts.items()]
    for close in results.unclear_closes:
        cause = f"the close in line {close.line} is not taken, since its comma may be for thousands. Give "
        page.warnings.append(Message(cause, Option("decimal", "point", "comma")))
    return page


def refuse_a_simulation(name: str, text: str) -> None:
    """Eurex announces the actions of its test system in the words of real ones."""
    if sentence := simulation_in(text):
        refuse(
            name,
            f"is about an action in Eurex's simulation, which changes no real product: {sentence[:300]!r}",
        )


def _all_sentences(flat: FlatText, start: int, first: int, last: int, end: int) -> list[str]:
    """Return the sentences above, within and below the result, which runs from `first` to `last`."""
    if first < last:
        last = min(flat.line_end(last - 1), end)  # its last sentence may go on after the figure
    between = ". ".join(filter(_HAS_WORDS_OR_ISIN.search, flat.lines(first, last)))
    return sentences(". ".join(map(flattened, (flat.text[start:first], between, flat.text[last:end]))))


def _read_denial(page: Page, newest: Part, title: str) -> None:
    """Only a dated update that opens by calling the action off cancels it. Any other denial is doubt.

    A result outweighs a denial, since Eurex prints none for an action that does not happen.
    """
    denial = denial_in(f"{title} {' '.join(page.sentences)}")
    opening = denial_in(" ".join(sentences(newest.text)[:3]))
    if newest.day and opening and _CALLED_OFF.search(opening) and not _has_result_after(page, newest.day):
        page.denial, page.called_off = denial, newest.day
    elif denial and page.results.adjusts:
        page.warnings.append(f"it says {denial[:300]!r}, but it has a result, and that is taken")
    else:
        page.denial = denial


def _has_result_after(page: Page, day: dt.date) -> bool:
    """Return whether a result may be newer than that day. It has the last cum day's prices, as no announcement has."""
    results, ex_date = page.results, page.stated_date or page.head.date
    if not (results.adjusts and (results.closes or results.prices)):
        return False
    return ex_date is None or day < trading_day_before(ex_date)


def _read_share_and_codes(page: Page) -> None:
    rows = list(TABLE_ROW.finditer(page.prose))
    old = {row[2] for row in rows} or {a or b for a, b in _OLD_ISIN.findall(page.prose)}
    if page.head.company and not old:
        company = " ".join(map(re.escape, page.head.company.split()))
        old = set(pattern(rf"{company} \(?ISIN:? ({ISIN})").findall(page.prose))
    page.isin = old.pop().upper() if len(old) == 1 else None
    page.codes |= {row[1] for row in rows}
    _name_the_only_option(page.results)
    page.codes |= page.results.codes
    _name_the_only_product(page)
    page.codes = page.codes or {
        code for found in _MENTIONED.findall(page.prose) for code in codes_within(found)
    }


def _name_the_only_option(results: Results) -> None:
    """Give sizes by version that stand under no code to the page's option, if it names just one."""
    options = tuple(code for code, kind in results.types.items() if kind == "option")
    if len(options) != 1 or options[0] in results.left_alone:
        return
    for index, size in enumerate(results.sizes):
        if size.version is not None and not size.codes:
            results.sizes[index] = size._replace(codes=options)


def _name_the_only_product(page: Page) -> None:
    """Give a size under no code to the page's one product without a size. One by version is no future's."""
    results = page.results
    unsized = tuple(page.codes - results.sized - results.left_alone)
    if len(unsized) != 1:
        return
    (code,) = unsized
    if results.strikes and code not in results.types:
        return  # the size may be that of the option whose strikes these are
    is_future = results.types.get(code, "option") != "option" or any(code in p.codes for p in results.prices)
    for index, size in enumerate(results.sizes):
        if not size.codes and not (is_future and size.version is not None):
            results.sizes[index] = size._replace(codes=unsized)


def _parts(above: str, below: str, options: ReadOptions) -> list[Part]:
    """Return the updates, newest first, and then the first text."""
    updates: list[Part] = []
    rest: list[Part] = []
    for text in (above, below):
        marks = [mark for mark in _UPDATE.finditer(text) if not mark["title"]]
        ends = [*(mark.start() for mark in marks), len(text)]
        rest.append(Part(None, text[: ends[0]]))
        updates += [
            Part(day_of(mark["day"], options.date_order), text[mark.end() : end])
            for mark, end in zip(marks, ends[1:], strict=True)
        ]
    updates = [update for update in updates if update.text.strip()]  # the title repeats the newest heading
    return [*sorted(updates, key=lambda update: update.day or dt.date.min, reverse=True), *rest]
