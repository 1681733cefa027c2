"""The ratio of shares in an announcement. Its direction is never guessed."""

import re
from decimal import Decimal

from exday.domain.errors import quoted
from exday.domain.rules.rounding import EXACT, divided
from exday.readers.eurex.terms.cash import MONEY
from exday.readers.eurex.terms.figures import COUNTS, DIGITS, Announcement
from exday.readers.eurex.terms.prose import ISIN, Unsure, pattern
from exday.readers.formats.dates import MONTH

_COUNT = rf"(?:{DIGITS}|(?<!twenty-)(?<!thirty-)\b(?:{'|'.join(COUNTS)})\b(?: \(\d+\))?)"
_FILL = r"(?:(?!for\b|f.{1,2}r\b|into\b)[^\d:;]){0,60}?"  # words, but no other figure
_SHARES = rf"{_FILL}(?:shares?|aktien?)"
_EVERY = r"(?:every|each|jeweils|jede|je)"
_NEW, _OLD = rf"(?P<new>{_COUNT}) (?P<kind>{_SHARES})", rf"(?P<old>{_COUNT})"
_HELD = rf"(?:{_EVERY} {_OLD}?|(?P<old2>{_COUNT})) {_SHARES}"
_RATIOS = [
    pattern(
        rf"{_NEW}{_FILL}(?:(?:for|f.{{1,2}}r) {_HELD}|(?:per|pro) (?:existing|old|alte|bestehende) {_SHARES})"
    ),
    pattern(rf"(?:for|f.{{1,2}}r) {_HELD}[^\d.]{{0,90}}?{_NEW}"),
    pattern(rf"{_HELD}[^\d.]{{0,60}}?(?:into|\bzu|\bin|gegen|exchanged for) {_NEW}"),
]
_OTHER_COUNTS = pattern(
    r"teen\b|(?:twen|thir|for|fif|six|seven|eigh|nine)ty|hundred|thousand|\bhalf|quarter"
    r"|\wzehn\b|zig\b|dreißig|hundert|tausend|\bhalbe|\d ?/ ?\d"
)
_EVERY_PLURAL = pattern(rf"{_EVERY}(?:(?!share|aktie)\D)*(?:shares|aktien)")
_BARE_RATIO = pattern(rf"({DIGITS}) (?::|-?for-?) ({DIGITS})")

_NO_TERMS = pattern(
    rf"{ISIN}|\d\d?(?:st|nd|rd|th|\.)? {MONTH}\b|\b{MONTH} \d\d?\b(?![.,]\d)|\d+\.\d+\.\d+(?:\.\d+)*(?: \(\d+\))?"
    r"|(?<![\d.,])\d{1,15}(?:[.,]\d+)? (?:%|percent|prozent|(?:million|billion|mio)\w* (?:new|neue|shares|aktien))"
)
_SHARE_KEYS = {
    "bonus_issue": ("held_shares", "bonus_shares"),
    "rights_issue": ("held_shares", "offered_shares"),
    "spin_off": ("held_shares", "distributed_shares"),
}


def shares(told: Announcement, kind: str, consolidates: bool, r: Decimal | None) -> dict[str, Decimal]:
    text = MONEY.sub(" ", re.sub(rf"\b{ISIN}\b", " ", told.text))
    worded = _worded_ratios(told, text, kind)
    bare = {(told.number(a), told.number(b)) for a, b in _BARE_RATIO.findall(text)}
    if kind == "identity_change" or (kind in ("special_dividend", "capital_repayment") and not consolidates):
        if any(old != new for old, new in worded | bare):
            raise Unsure(f"it gives a ratio of shares, which a plain {kind} does not have")
        return {}
    if not worded and not bare and kind == "share_exchange":
        bare = {(told.number(a), told.number(b)) for a, b in _BARE_RATIO.findall(told.procedure)}
    if not all(a and b for a, b in worded | bare):
        raise Unsure("a ratio has a zero in it")
    direction = "consolidation" if consolidates else kind
    if len(worded or bare) != 1:
        raise Unsure(f"{len(worded or bare)} ratios of shares were found in {quoted(told.text)}")
    old, new = worded.pop() if worded else _directed(*next(iter(bare)), direction, r)
    if direction == ("split" if old > new else "consolidation"):
        raise Unsure(f"it is a {direction}, but seems to give {new} new shares for {old}")
    return dict(zip(_SHARE_KEYS.get(kind, ("old_shares", "new_shares")), (old, new), strict=True))


def _worded_ratios(told: Announcement, text: str, kind: str) -> set[tuple[Decimal, Decimal]]:
    ratios = set()
    for form in _RATIOS:
        for found in form.finditer(text):
            held = found["old"] or found["old2"]
            near = text[max(0, found.start() - 20) : found.end()]
            if _OTHER_COUNTS.search(near) or (not held and _EVERY_PLURAL.search(found[0])):
                raise Unsure(f"a number in {quoted(found[0])} was not understood")
            old, new = told.number(held or "1"), told.number(found["new"])
            if re.search(r"\b(?:existing|old|alte\w?|bestehende\w?)\b", found["kind"], re.IGNORECASE):
                if "exchanged" not in found[0].lower():
                    raise Unsure(f"the direction of {quoted(found[0])} is in doubt")
                old, new = new, old
            if kind == "split" and re.search(
                "additional|further|zus.{1,2}tzlich|weitere", found["kind"], re.I
            ):
                new = EXACT.add(new, old)
            ratios.add((old, new))
        text = form.sub(" ", text)
    return ratios


def _directed(a: Decimal, b: Decimal, kind: str, r: Decimal | None) -> tuple[Decimal, Decimal]:
    """Old and new shares of a ratio such as 1:10, if the kind or a stated R gives its direction."""
    small, large = sorted((a, b))
    if kind in ("split", "consolidation"):
        return (small, large) if kind == "split" else (large, small)
    for old, new in ((a, b), (b, a)):
        if kind == "share_exchange" and (a == b or divided(old, new, 8) == r):
            return old, new
    raise Unsure(f"the ratio {a}:{b} does not say which side is the old shares, and exday never guesses that")


def check_no_figure_is_left(told: Announcement) -> None:
    """A figure beside the terms that has no role, such as cash without a currency, may be a term too."""
    for sentence in re.split(r"\.(?!\d)", _NO_TERMS.sub(" ", told.text)):
        rest = sentence
        for form in (MONEY, *_RATIOS, _BARE_RATIO):
            rest = form.sub(" ", rest)
        if rest != sentence and (left := re.search(r"(?<![\w.,])\d{1,3}(?:[.,]\d+)?(?![\w]|[.,]\d)", rest)):
            raise Unsure(f"it is not clear what {left[0]} is in {quoted(sentence.strip())}")
