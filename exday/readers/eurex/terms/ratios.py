"""The ratio of shares in an announcement. Its direction is never guessed."""

import re
from collections.abc import Collection, Iterator
from decimal import Decimal
from fractions import Fraction

from exday.domain.actions.catalogue import CASH_KINDS, COUNT_KINDS
from exday.domain.rounding import EXACT, divided
from exday.domain.rules.factor import LAST_PLACE
from exday.readers.eurex.terms.cash import MONEY
from exday.readers.eurex.terms.figures import COMPANY, COUNTS, DIGITS, SUM, Announcement, excerpt
from exday.readers.eurex.terms.prose import DATE, ISIN, Unsure, pattern, sentences
from exday.readers.formats.dates import MONTH

Ratio = tuple[Decimal, Decimal]  # old or held shares, and new ones

_COUNT = rf"(?:{DIGITS}|(?<!twenty-)(?<!thirty-)\b(?:{'|'.join(COUNTS)})\b(?: \(\d+\))?)"
_EVERY = r"every|each|per|jeweils|jeder?|je|pro"
_FILL = rf"(?:(?!\b(?:for|f.{{1,2}}r|into|against|gegen|{_EVERY}|{'|'.join(COUNTS)})\b)[^\d:;{SUM}]){{0,60}}?"
# "2 new shares", "every 15 shares", "each one held"
_SHARES = pattern(
    rf"(?:\b(?P<every>{_EVERY})(?![a-z]) (?P<every_count>{_COUNT})?|(?P<count>{_COUNT})) (?P<words>{_FILL})"
    r"(?:shares?(?!holder)|aktien?\b|held\b|(?<=\d\s)(?=for e)|(?:existing|old|alte|new|"
    r"neue)(?: ones?)?(?= (?:[.,)]|$|for|f.r|to)))"
)
_VERB = r"(?:exchanged|converted|swapped|split|consolidated|merged|combined|replaced|divided)"
_OLD_FIRST = pattern(
    rf"{_VERB}(?:[ ]\w+){{0,3}} (?:for|against|by|with|to|in)\b|into\b|entitle|become|equal|correspond|\bin $|\bzu $"
)
_GIVES_UP = pattern(r"\b(?:(?<!in\s)exchange|swap|tender|convert|in exchange for|for|f.{1,2}r|gegen) $")
_NEW_FIRST = pattern(r"\b(?:for|f.{1,2}r|against|to|on|auf) $")
_OLD = pattern(r"\b(?:existing|old|alte\w?|bestehende\w?)\b")
_ADDITIONAL = pattern("additional|further|bonus|free|gratis|zus.{1,2}tzlich|weitere")
_BECOME = pattern("into|become|replaced")
_OTHER_COUNTS = pattern(
    r"teen\b|(?:twen|thir|for|fif|six|seven|eigh|nine)ty|hundred|thousand|\bhalf|quarter"
    r"|\wzehn\b|zig\b|dreißig|hundert|tausend|\bhalbe|\d ?/ ?\d"
)
_BARE = pattern(rf"({DIGITS}) (?::|-?for-?|-?to-?|zu) ({DIGITS})(?! (?:CES?T|[ap]\.?m\b|Uhr))")
_NO_TERMS = pattern(
    rf"{ISIN}|{DATE}|\d\d?(?:st|nd|rd|th|\.)? {MONTH}\b|\b{MONTH} \d\d?\b(?![.,]\d)"
    r"|(?<![\d.])\d{1,3}(?:\.\d{1,2}){2,4}(?!\d)(?: \(\d+\))?|\b(?:19|20)\d\d\b(?![.,]\d| [:n])"
    r"|\b(?:no|nr|item)\.? \d{1,3}\b(?![.,]\d| :)"
    r"|(?<![\d.,])\d{1,15}(?:[.,]\d+)? (?:%|percent|prozent|(?:million|billion|mio)\w*)"
)
_KEYS = {
    "bonus_issue": ("held_shares", "bonus_shares"),
    "rights_issue": ("held_shares", "offered_shares"),
    "spin_off": ("held_shares", "distributed_shares"),
}


def _plain(text: str) -> list[str]:
    return sentences(_NO_TERMS.sub(" ", MONEY.sub(SUM, re.sub(rf"\b{ISIN}\b", " ", text))))


def has_ratio(text: str) -> bool:
    return any(_BARE.search(sentence) or next(_pairs(sentence), None) for sentence in _plain(text))


def share_ratio(announcement: Announcement, kind: str, factors: Collection[Decimal]) -> dict[str, Decimal]:
    """`factors` are the published R, which can settle a bare ratio."""
    plain = _plain(announcement.text)
    bare = {
        (announcement.number(a), announcement.number(b))
        for sentence in plain
        for a, b in _BARE.findall(sentence)
    }
    worded = {
        _worded(announcement, kind, sentence, *pair)
        for sentence in (_BARE.sub(";", sentence) for sentence in plain)
        for pair in _pairs(sentence)
    }
    if kind in ("identity_change", "early_settlement", *CASH_KINDS):
        if any(old != new for old, new in worded | bare):
            raise Unsure(f"it gives a ratio of shares, which a plain {kind} does not have")
        return {}
    if not worded and not bare and kind == "share_exchange":
        bare = {
            (announcement.number(a), announcement.number(b)) for a, b in _BARE.findall(announcement.procedure)
        }
    if not all(a and b for a, b in worded | bare):
        raise Unsure("a ratio has a zero in it")
    if len(worded or bare) != 1:
        raise Unsure(f"{len(worded or bare)} ratios of shares were found in {excerpt(announcement.text)}")
    old, new = next(iter(worded)) if worded else _directed(*next(iter(bare)), kind, factors)
    if (kind == "split" and old > new) or (kind == "consolidation" and old <= new):
        raise Unsure(f"it is a {kind}, but seems to give {new} new shares for {old}")
    if worded:
        _check_bare_ratios(bare, old, new)
    return dict(zip(_KEYS.get(kind, ("old_shares", "new_shares")), (old, new), strict=True))


def _check_bare_ratios(bare: Collection[Ratio], old: Decimal, new: Decimal) -> None:
    """A ratio such as 1:10 must agree with the words. It may count the old shares in or out, in either order."""
    per_share = Fraction(new) / Fraction(old)
    for a, b in bare:
        ratio = Fraction(a) / Fraction(b)
        if not {ratio, 1 / ratio} & {per_share, per_share + 1, per_share - 1}:
            raise Unsure(f"the ratio {a}:{b} does not fit {new} shares for {old}")


def _pairs(sentence: str) -> Iterator[tuple[re.Match[str], re.Match[str]]]:
    """Two numbers of shares that follow each other. "EUR 2 per share" starts no such pair."""
    first = None
    for found in _SHARES.finditer(sentence):
        if first and found.start() - first.end() < 120 and (first["count"] or found["count"]):
            yield first, found
            first = None
        elif found["count"] or SUM not in sentence[max(0, found.start() - 15) : found.start()]:
            first = found


def _worded(
    announcement: Announcement, kind: str, sentence: str, first: re.Match[str], second: re.Match[str]
) -> Ratio:
    """Return the ratio that two numbers of shares give, as in "2 new shares for every 15 shares"."""
    lead = sentence[max(0, first.start() - 20) : first.start()]
    link = sentence[first.end() : second.start()]
    phrase = sentence[first.start() : second.end()]
    if _lacks_its_count(first) or _lacks_its_count(second) or _OTHER_COUNTS.search(lead + phrase):
        raise Unsure(f"a number in {excerpt(phrase)} was not understood")
    sides = _old_and_new(lead, first, link, second)
    if sides is None or _seem_swapped(kind, *sides):
        raise Unsure(f"the direction of {excerpt(phrase)} is in doubt")
    old, new = sides
    held, received = _count_in(announcement, old), _count_in(announcement, new)
    # A split counts the old shares in, and a bonus issue counts them out. The words may do otherwise.
    if kind == "split" and _ADDITIONAL.search(new["words"]):
        return held, EXACT.add(received, held)
    if kind == "bonus_issue" and _BECOME.search(link) and received > held:
        return held, EXACT.subtract(received, held)
    return held, received


def _lacks_its_count(shares: re.Match[str]) -> bool:
    """Return whether it reads "every shares". "Every share" means one, but a plural had a number."""
    is_plural = shares[0].lower().endswith(("shares", "aktien"))
    return bool(shares["every"]) and not shares["every_count"] and is_plural


def _count_in(announcement: Announcement, shares: re.Match[str]) -> Decimal:
    return announcement.number(shares["every_count"] or shares["count"] or "1")


def _old_and_new(
    lead: str, first: re.Match[str], link: str, second: re.Match[str]
) -> tuple[re.Match[str], re.Match[str]] | None:
    """Return the old shares and the new ones, as the words before and between them tell. None if they do not."""
    if second["every"]:
        return second, first
    if first["every"] or _OLD_FIRST.search(link) or _GIVES_UP.search(lead):
        return first, second
    if _NEW_FIRST.search(link):
        return second, first
    if "gegen" in link.lower() and _OLD.search(first["words"]):
        return first, second
    return None


def _seem_swapped(kind: str, old: re.Match[str], new: re.Match[str]) -> bool:
    """Return whether the new shares are called old, or in an exchange only they are the company's own."""
    if _OLD.search(new["words"]):
        return True
    return kind == "share_exchange" and _are_the_companys(new) and not _are_the_companys(old)


def _are_the_companys(shares: re.Match[str]) -> bool:
    return COMPANY in shares["words"] and not re.search("(?i)new|neue", shares["words"])


def _directed(a: Decimal, b: Decimal, kind: str, factors: Collection[Decimal]) -> Ratio:
    """A ratio such as 1:10, if a published R or the kind gives its meaning."""
    small, large = sorted((a, b))
    readings = [(small, large), (large, small)]
    if kind == "bonus_issue" and small < large:  # 1:5 may also mean that one share becomes five
        readings.append((small, EXACT.subtract(large, small)))
    if kind in (*COUNT_KINDS, "share_exchange"):
        for old, new in readings:
            r = divided(old, EXACT.add(old, new) if kind == "bonus_issue" else new, 8)
            if any(EXACT.abs(EXACT.subtract(r, factor)) <= LAST_PLACE for factor in factors):
                return old, new
    if kind == "consolidation":
        return large, small
    if kind == "split" or a == b:
        return small, large
    raise Unsure(f"the ratio {a}:{b} does not say which side is the old shares, and exday never guesses that")


def check_no_figure_is_left(announcement: Announcement) -> None:
    """A figure beside the terms that has no role, such as cash without a currency, may be a term too."""
    for sentence in _plain(announcement.text):
        rest = _BARE.sub(";", sentence)
        for a, b in reversed(list(_pairs(rest))):
            rest = f"{rest[: a.start()]} {rest[a.end() : b.start()]} {rest[b.end() :]}"
        rest = pattern(rf"R-? ?Fa[ck]tor[^\d]{{0,30}}{DIGITS}").sub(" ", rest)
        has_a_term = rest != sentence or SUM in rest
        left = re.search(r"(?<![\w.,])(?!00\d)\d{1,3}(?:[.,]\d+)?(?![\w]|[.,]\d)", rest)
        if has_a_term and left:
            raise Unsure(f"it is not clear what {left[0]} is in {excerpt(sentence)}")
