"""Circulars that introduce or discontinue products, where their text names the codes."""

import datetime as dt
import re
from bisect import bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from exday.domain.advice import Command, Message, Option
from exday.domain.errors import quoted
from exday.domain.rules.calendar import trading_day_before
from exday.readers.eurex.endings import PASSIVE, ends_the_product
from exday.readers.eurex.page import MAX_CHARACTERS, MAX_PROSE, refuse_a_simulation
from exday.readers.eurex.page_dates import first_day_without_trading
from exday.readers.eurex.patterns import lazy
from exday.readers.eurex.terms.prose import (
    CODE,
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
from exday.readers.eurex.terms.stance import is_outright
from exday.readers.facts.rows import RawRow, facts_from
from exday.readers.formats.dates import MONTH
from exday.readers.formats.document import ReadOptions, check_length, refuse
from exday.readers.reading import Reading

_NUMBER = pattern(r"(?:Circular|Rundschreiben) (?:No\.? )?\d{2,3}/\d\d|^(?:Find|Circulars?|Rundschreiben)\b")
_NO_DECISION = ""  # a change of another kind, whose codes are neither introduced nor ended
_DECISIONS = {
    "introduction": pattern(
        r"introduc(?:tion (?:of|date)|e[sd]?\b)|launch|einf.{1,2}hrung (?:von|eine|de)|eingef.{1,2}hrt"
    ),
    "discontinuation": pattern(
        r"discontinu|delist|(?:withdrawal|cancellation|revocation) of (?:the )?admission|"
        r"admission[^.]{0,100}(?:withdrawn|cancell?ed)"
        r"|(?:widerruf|aufhebung|r.{1,2}cknahme) der (?:handels)?zulassung|einstellung de[sr] "
        r"(?:handels|zulassung|produkt|kontrakt|future|option)|eingestellt(?! unter)"
        r"|terminat(?:es?|ion of) (?:\w+ ){0,3}(?:trading|product|contract|future|option)|terminated"
    ),
    _NO_DECISION: pattern(
        r"name change|amendment|change (?:of|to|in)|replac|succe|nderung|original|existing|bisherig|ersetz"
    ),
}
_EFFECTIVE = pattern(
    rf"(?:with effect from|effective(?: from| on| as of)?|production start[^:]{{0,25}}:|mit wirkung (?:zum|"
    rf"vom|ab)|produktionsstart:) ({DATE})"
)
_ON = pattern(rf"\b(?:on|as of|from|am|zum|ab) ({DATE})")
_NAMED = lazy(
    rf"(?:product (?:codes?|ids?)|produkt-?(?:ids?|kürzel|codes?)):? \(?(?P<labelled>{CODES})|\((?P<aside>{CODES})\)"
    rf"|(?:futures?|contracts?|options?|kontrakte?|trading in):? (?P<bare>{CODES})|(?P<row>{CODE}) (?={ISIN}|"
    rf"[A-Z]{{2}}\d\d X[A-Z]{{3}})",
    re.IGNORECASE,
)
_DECIDED_ON = pattern(
    rf"\b(?:decided|resolved|announced|meeting|sitzung) (?:on|of|am|vom) {DATE}"
    rf"|{DATE},?[^,:]{{0,60}}(?:decided|resolved|beschlossen)"
)
# A title has no full stop. A short one is told from a table's cell by the verb of the sentence below it.
_PARAGRAPH_END = lazy(
    r"(?<=[^\n]{40}[^\n.:])\n\s*\n(?=[A-ZÄÖÜ][^\n]{40})"
    r"|(?<=[^\n.:])\n\s*\n(?=[A-ZÄÖÜ][^\n]{0,200} (?:will|is|are|was|wird|werden) )"
)
_STAYS_OPEN = pattern(
    r"(?:series|serien)[^.]{0,80}(?:remain|continue to|bleiben)[^.]{0,40}(?:trad|handel)\w*"
)
_NO_PRODUCTS = {
    "MSCI",
    "OSTK",
    "FSTK",
    "ECAG",
    "ADR",
    "GDR",
    "ETF",
    "ETC",
    "OTC",
    "CET",
    "CEST",
    "CCP",
    "FWB",
    "LSE",
    "USA",
    "SIX",
}
_PRODUCT_NOUN = pattern(r"[ -](?:index|futures|options)\b")
_MAX_LIST_ITEM = 60  # characters; a longer sentence ends the list
# Of a list, but "5. Mai" and "5. 5. 2019" are days.
_ITEM = lazy(rf";|(?= (?!(?i:\d\. {MONTH}\b|{DATE})|\d\. \d{{4}}\b)[A-F1-9]\. )")


def is_circular(text: str) -> bool:
    head = flattened(text[:5_000])
    is_decided = _DECISIONS["introduction"].search(head) or _DECISIONS["discontinuation"].search(head)
    return bool(
        _NUMBER.search(head[:1_500]) and is_decided and not re.search(r"(?i)R-?Fa[ck]tor", text[:MAX_PROSE])
    )


def read_circular(name: str, text: str, options: ReadOptions) -> Reading:
    check_length(name, text, MAX_CHARACTERS, "a circular")
    text = flattened(_PARAGRAPH_END.sub(". ", text))
    refuse_a_simulation(name, text)
    if stays := _STAYS_OPEN.search(text):
        refuse(
            name,
            Message(
                f"says {quoted(stays[0])}, so no day is certain. Give each product's with ",
                Command("enter"),
                ".",
            ),
        )
    try:
        days = {day_of(day, options.date_order) for day in _EFFECTIVE.findall(text)}
        rows = _rows(text, days, options.date_order)
    except Unsure as doubt:
        refuse(
            name,
            Message("cannot be read with certainty: ", str(doubt), ". Give it with ", Command("enter"), "."),
        )
    day_text = str(min(days)) if len(days) == 1 else "DATE"
    advice = Message(
        "Look the codes up there, and use ",
        Command("enter", "ACTION", Option("successor", "CODE"), Option("successor_starts", day_text)),
        " or ",
        Command("enter", "CODE", Option("discontinued", day_text)),
        ".",
    )
    if not rows:
        refuse(
            name,
            Message(
                "is a circular, and no sentence of it introduces or ends a product outright and names "
                "its code. The codes may be in its attachment. ",
                advice,
            ),
        )
    reading = facts_from(name, list(rows.values()), options)
    named = {code for mention in _NAMED.finditer(text) for code in _codes(mention)} - {
        code for _, code in rows
    }
    if named:
        reading.warnings.append(
            f"{name}: no sentence introduces or ends {', '.join(sorted(named))} outright, "
            "so nothing is stored for them."
        )
    if pattern("attachment|anhang").search(text):
        reading.notes.append(Message(f"{name}: its attachment may name more products. ", advice))
    return reading


def _rows(text: str, general_days: set[dt.date], date_order: str | None) -> dict[tuple[str, str], RawRow]:
    """Return a row for each decision and code. Its one day is that of its sentences, else the circular's."""
    sentence_days: dict[tuple[str, str], set[dt.date]] = {}
    for decision, code, sentence in _decided_codes(text):
        sentence_days.setdefault((decision, code), set()).update(_days_in(sentence, decision, date_order))
    rows = {}
    for (decision, code), stated in sentence_days.items():
        days = stated or general_days
        if len(days) != 1:
            raise Unsure(f"{len(days) or 'no'} dates were found for the {decision} of {code}")
        key = "code" if decision == "introduction" else "product"
        rows[decision, code] = RawRow(decision, {key: code, "date": min(days)}, f"{decision} of {code}")
    return rows


def _days_in(sentence: str, decision: str, date_order: str | None) -> set[dt.date]:
    """Return the days on which a sentence may have its decision take effect."""
    effective = {day_of(day, date_order) for day in _EFFECTIVE.findall(sentence)}
    days = {day_of(day, date_order) for day in _ON.findall(sentence)}
    if _DECIDED_ON.search(sentence) and len(days - effective) == 1:
        if not effective:
            raise Unsure(f"the day in {quoted(sentence.strip())} may be that of the decision")
        days = set()
    days |= effective
    if decision == "discontinuation" and (first := first_day_without_trading(sentence, date_order)):
        return days - {trading_day_before(first)} | {first}
    return days


class _Decision(NamedTuple):
    """A decision, and where a sentence has the words for it."""

    place: int
    name: str


def _decided_codes(text: str) -> Iterator[tuple[str, str, str]]:
    """Yield the decision, the code and the sentence for each code that is introduced or ended."""
    announced = _NO_DECISION  # by a sentence that a list follows
    for sentence in (item for whole in sentences(text) for item in _ITEM.split(whole)):
        decisions = _decisions_in(sentence)
        is_passive = bool(decisions and PASSIVE.search(sentence, 0, decisions[0].place))
        for mention in _NAMED.finditer(sentence):
            decision = announced
            if decisions:
                nearest = _nearest(decisions, mention, is_passive=is_passive)
                decision = _decided(nearest, sentence, mention.start())
            if decision != _NO_DECISION:
                for code in _codes(mention):
                    yield decision, code, sentence
        if decisions or len(sentence) > _MAX_LIST_ITEM:
            announced = _announced(sentence, decisions)


def _decisions_in(sentence: str) -> list[_Decision]:
    """Return a sentence's decisions in their order. One with a condition or a denial decides nothing."""
    if not is_outright(sentence):
        return [_Decision(0, _NO_DECISION)]
    return sorted(
        _Decision(match.start(), name)
        for name, words in _DECISIONS.items()
        for match in words.finditer(sentence)
    )


def _nearest(decisions: list[_Decision], mention: re.Match[str], *, is_passive: bool) -> _Decision:
    """Return the last decision before a code, else the first after it. A passive verb follows its codes."""
    index = bisect_right(decisions, mention.start(), key=lambda decision: decision.place)
    if index == 0:
        return decisions[0]
    if is_passive and index < len(decisions):
        following = decisions[index]
        if PASSIVE.search(mention.string, mention.end(), following.place):
            return following
    return decisions[index - 1]


def _decided(decision: _Decision, sentence: str, code_place: int) -> str:
    """Return what is decided for the code at a place. Nothing is, if something other than the product ends."""
    if decision.name == "discontinuation" and not ends_the_product(sentence, decision.place, code_place):
        return _NO_DECISION
    return decision.name


def _announced(sentence: str, decisions: list[_Decision]) -> str:
    """Return the decision that a sentence announces for the list below it."""
    if not (decisions and sentence.rstrip(" •").endswith(":")):
        return _NO_DECISION
    return _decided(decisions[-1], sentence, decisions[-1].place)


def _codes(mention: re.Match[str]) -> list[str]:
    codes = codes_within(mention[mention.lastgroup or 0])
    if mention["labelled"] or mention["row"]:
        return list(codes)
    # In brackets before "Futures" stands the short form of a name, as in "Single Stock (SSF) Futures".
    if mention["aside"] and _PRODUCT_NOUN.match(mention.string, mention.end()):
        return []
    return [code for code in codes if len(code) in (3, 4) and code not in _NO_PRODUCTS]
