"""The terms of an action, from the sentences of its notice.

Every sum of money and every ratio must find its role. One that does not makes the notice unsure.
"""

import re
from decimal import Decimal
from typing import Any

from exday.domain.errors import quoted
from exday.domain.rounding import EXACT, divided
from exday.readers.numbers import parse_number
from exday.readers.prose import ISIN, Unsure, pattern

_SPECIAL = (
    r"(?:special|extraordinary|bonus|additional) (?:cash )?(?:dividend|distribution)"
    r"|sonder(?:dividende|aussch)|au.{1,2}erordentliche\w? (?:bar)?dividende"
)
_REPAYMENT = (
    r"capital (?:repayment|return|distribution)|(?:return|repayment) of (?:capital|cash|value)"
    r"|(?:kapital|nennwert)r.{1,2}ckzahlung"
)
_REGULAR = (
    r"(?:regular|(?<!extra)ordinary|final|interim) (?:cash |interim )?dividend"
    r"|(?:regul.{1,2}re|(?<!er)ordentliche)\w? (?:bar)?dividende"
)
_REVERSE = (
    r"consolidation|reverse (?:stock |share )?-?split"
    r"|zusammenlegung|umgekehrte\w? (?:aktien)?split|konsolidierung"
)
_KINDS = {
    "special_dividend": pattern(_SPECIAL),
    "capital_repayment": pattern(_REPAYMENT + "|capital reduction|kapitalherabsetzung"),
    "consolidation": pattern(_REVERSE),
    "split": pattern(r"split|aktienteilung"),
    "bonus_issue": pattern(
        r"bonus (?:issue|share)|stock dividend|(?:gratis|bonus|berichtigungs)aktie|gesellschaftsmitteln"
    ),
    "rights_issue": pattern(r"rights? (?:issue|offer)|subscription right|bezugsrecht"),
    "spin_off": pattern(r"spin-? ?off|de-?merger|abspaltung"),
    "share_exchange": pattern(
        r"take-?over|(?<!de)(?<!de-)merger|exchange offer|share exchange|reorgani[sz]ation|scheme of arr"
        r"|bernahme|fusion|verschmelzung|umtausch|aktientausch|umstrukturierung"
    ),
}
_IDENTITY = pattern(r"isin|name|renam|umfirmierung|umbenennung")
REGULAR_DIVIDEND = pattern(_REGULAR)

_WORDS = "one two three four five six seven eight nine ten eleven twelve".split()  # noqa: SIM905
_GERMAN_WORDS = "eine zwei drei vier fünf sechs sieben acht neun zehn elf zwölf".split()  # noqa: SIM905
_COUNTS = {word: n for words in (_WORDS, _GERMAN_WORDS) for n, word in enumerate(words, 1)} | {"einer": 1}
_DIGITS = r"(?<![\d.,])\d{1,15}+(?:(?:[.,']|[ ](?=\d{3}\b))\d{1,15}+)*+"
_COUNT = rf"(?:{_DIGITS}|(?<!twenty-)(?<!thirty-)\b(?:{'|'.join(_COUNTS)})\b(?: \(\d+\))?)"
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
_BARE_RATIO = pattern(rf"({_DIGITS}) (?::|-?for-?) ({_DIGITS})")

_CURRENCY = (
    r"(?:british )?pence|euro[- ]?cents?|(?:us[- ]?)?cents?|euros?|swiss francs?|us[- ]?dollars?|[€£$]"
    r"|EUR|CHF|USD|GBP|GBX|SEK|NOK|DKK|PLN|CAD|JPY|CZK|HUF|AUD|HKD|ZAR|RUB"
)
_MONEY = pattern(
    rf"(?:(?P<before>{_CURRENCY}) (?P<a>{_DIGITS})|(?P<b>{_DIGITS}) (?P<after>{_CURRENCY}|p\b))"
    r"(?P<more> (?:million|billion|mio|mrd|milliarde|bn\b|m\b|pence|p\b|cents?\b))?"
)
_ROLES = {
    "amount": pattern(
        rf"{_SPECIAL}|{_REPAYMENT}|cash (?:payment|component|consideration)|in cash|barzahlung|in bar"
    ),
    "regular_dividend": REGULAR_DIVIDEND,
    "subscription_price": pattern(
        r"(?:subscription|issue|offer) price|at a price|(?:ausgabe|bezugs|zum )preis"
    ),
    "dividend_disadvantage": pattern(r"dividend disadvantage|dividendennachteil"),
    "": pattern(r"(?:par|nominal) value of|nennwert von"),
}
_ALLOWED = {
    "special_dividend": ({"amount"}, {"regular_dividend"}),
    "capital_repayment": ({"amount"}, {"regular_dividend"}),
    "rights_issue": ({"subscription_price"}, {"dividend_disadvantage"}),
    "share_exchange": (set(), {"amount"}),
    "spin_off": (set(), {"amount"}),
}
_PART_OF = pattern(r"\binclud|of which|thereof|\btotal|\bdavon|inklusive|einschlie|insgesamt|\bup to|bis zu")
_PER_SHARE = pattern(r"(?:per|for each|\bje|\bpro) [^\d.]{0,30}?(?:share|aktie)")
_PER_NEW_SHARE = pattern(r"(?:per|\bje|\bpro) (?:new|consolidated|post-consolidation|neue\w?) ")
_STATED_R = pattern(
    rf"R-? ?Fa[ck]tor (?:will be|is|of|amounts to|betr.{{1,2}}gt|von|:|=) ({_DIGITS})(?! [/:x×-] ?\d)"
)
_SHARE_KEYS = {
    "bonus_issue": ("held_shares", "bonus_shares"),
    "rights_issue": ("held_shares", "offered_shares"),
    "spin_off": ("held_shares", "distributed_shares"),
}


def kind_of(label: str, announcement: str) -> tuple[str, bool]:
    """The kind, and whether a consolidation comes with the cash."""
    kinds = _kinds_in(label)
    if not kinds and not _IDENTITY.search(label):
        raise Unsure(f"the kind of action, {quoted(label)}, is not one that exday reads from a notice")
    told = _kinds_in(announcement)
    if not kinds or (kinds == {"share_exchange"} and told - kinds):
        kinds = told  # a "Reorganisation" may be a plain consolidation
    elif "consolidation" in told:
        kinds = kinds - {"split"} | {"consolidation"}
    if len(kinds) > 1:
        kinds -= {"share_exchange"} if not _kinds_in(label) - {"share_exchange"} else set()
    cash = kinds & {"special_dividend", "capital_repayment"}
    if cash and kinds - cash <= {"consolidation"}:
        return max(cash), "consolidation" in kinds
    if len(kinds) > 1:
        raise Unsure(f"{quoted(label)} joins several kinds of action ({', '.join(sorted(kinds))})")
    return next(iter(kinds), "identity_change"), False


def _kinds_in(text: str) -> set[str]:
    kinds = {kind for kind, words in _KINDS.items() if words.search(text)}
    return kinds - {"split"} if "consolidation" in kinds else kinds


class Terms:
    def __init__(self, announcement: str, procedure: str, mark: str, *, stated_mark: bool) -> None:
        self.text, self.procedure = announcement, procedure
        self._mark, self._stated_mark = mark, stated_mark

    def number(self, text: str) -> Decimal:
        """1.250 has the decimal mark of the notice's language. 1,250 in English may have either."""
        word = text.lower().partition("(")[0].strip()
        if word in _COUNTS:
            return Decimal(_COUNTS[word])
        try:
            return parse_number(
                text, lambda own: self._mark if self._stated_mark or own == self._mark else None
            )
        except ValueError as error:
            raise Unsure(f"the figure {quoted(text)} is in doubt: {error}") from None

    def stated_r(self) -> Decimal | None:
        found = {self.number(match[1]) for match in _STATED_R.finditer(f"{self.text} {self.procedure}")}
        if len(found) > 1:
            raise Unsure(f"it states several R-factors ({', '.join(map(str, sorted(found)))})")
        return next(iter(found), None)

    def cash(self, kind: str, consolidates: bool) -> dict[str, Any]:
        found: dict[str, tuple[Decimal, str]] = {}
        needed, optional = _ALLOWED.get(kind, (set(), set()))
        start = 0
        for money in _MONEY.finditer(self.text):
            role = self._role(money, start)
            start = money.end()
            if role == "":
                continue
            value = self._money(money)
            if role not in needed | optional or found.setdefault(role, value) != value:
                raise Unsure(f"it is not clear what {quoted(money[0].strip())} is")
        if missing := needed - set(found):
            raise Unsure(f"no {missing.pop()} with its currency was found in {quoted(self.text)}")
        if not found:
            return {}
        if "amount" in needed and (_PART_OF.search(self.text) or not _PER_SHARE.search(self.text)):
            raise Unsure("it is not clear which sum is paid for one share")
        terms = _in_one_currency(found)
        if consolidates and _PER_NEW_SHARE.search(self.text):
            terms["cash_per"] = "new_share"
        return terms

    def _role(self, money: re.Match[str], start: int) -> str | None:
        """The role named right after a sum, else the one named last before it."""
        if money["more"] and money["more"].strip().lower()[0] in "mb":
            return ""  # the whole payout, not the one per share
        after = re.sub(
            r"^ ?(?:(?:per|je|pro) ?(?:share|aktie) ?)?(?:als? |as an? |as )?",
            "",
            self.text[money.end() :][:80],
        )
        for role, words in _ROLES.items():
            if role and words.match(after):
                return role
        before = self.text[start : money.start()]
        named = [(match.end(), role) for role, words in _ROLES.items() for match in words.finditer(before)]
        end, role = max(named, default=(0, ""))
        return role if named and not re.search("dividend", before[end + 3 :], re.IGNORECASE) else None

    def _money(self, money: re.Match[str]) -> tuple[Decimal, str]:
        value, unit = self.number(money["a"] or money["b"]), money["before"] or money["after"]
        word = re.sub("[^a-z€£$]", "", unit.lower())
        shouting = not re.search("[a-z]", self.text)
        if (
            money["more"]
            or word in ("$", "cent", "cents")
            or (word == "gbp" and (shouting or unit not in ("GBP", "GBp")))
        ):
            raise Unsure(f"the unit of {quoted(money[0].strip())} is in doubt")
        if unit == "GBp" or word == "p" or "pence" in word:
            return value, "GBX"
        starts = {"eur": "EUR", "€": "EUR", "£": "GBP", "swiss": "CHF", "us": "USD"}
        currency = next((code for start, code in starts.items() if word.startswith(start)), word.upper())
        return (EXACT.scaleb(value, -2) if "cent" in word else value), currency

    def shares(self, kind: str, consolidates: bool, r: Decimal | None) -> dict[str, Decimal]:
        text = _MONEY.sub(" ", re.sub(rf"\b{ISIN}\b", " ", self.text))
        worded = self._worded_ratios(text, kind)
        bare = {(self.number(a), self.number(b)) for a, b in _BARE_RATIO.findall(text)}
        if kind == "identity_change" or (
            kind in ("special_dividend", "capital_repayment") and not consolidates
        ):
            if any(old != new for old, new in worded | bare):
                raise Unsure(f"it gives a ratio of shares, which a plain {kind} does not have")
            return {}
        if not worded and not bare and kind == "share_exchange":
            bare = {(self.number(a), self.number(b)) for a, b in _BARE_RATIO.findall(self.procedure)}
        if not all(a and b for a, b in worded | bare):
            raise Unsure("a ratio has a zero in it")
        direction = "consolidation" if consolidates else kind
        if len(worded or bare) != 1:
            raise Unsure(f"{len(worded or bare)} ratios of shares were found in {quoted(self.text)}")
        old, new = worded.pop() if worded else _directed(*next(iter(bare)), direction, r)
        if direction == ("split" if old > new else "consolidation"):
            raise Unsure(f"it is a {direction}, but seems to give {new} new shares for {old}")
        return dict(zip(_SHARE_KEYS.get(kind, ("old_shares", "new_shares")), (old, new), strict=True))

    def _worded_ratios(self, text: str, kind: str) -> set[tuple[Decimal, Decimal]]:
        ratios = set()
        for form in _RATIOS:
            for found in form.finditer(text):
                held = found["old"] or found["old2"]
                near = text[max(0, found.start() - 20) : found.end()]
                if _OTHER_COUNTS.search(near) or (not held and _EVERY_PLURAL.search(found[0])):
                    raise Unsure(f"a number in {quoted(found[0])} was not understood")
                old, new = self.number(held or "1"), self.number(found["new"])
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


def _in_one_currency(found: dict[str, tuple[Decimal, str]]) -> dict[str, Any]:
    currencies = {currency for _, currency in found.values()}
    if currencies == {"GBP", "GBX"}:
        pence = {role: EXACT.multiply(v, 100) if c == "GBP" else v for role, (v, c) in found.items()}
        return {**pence, "cash_currency": "GBX"}
    if len(currencies) > 1:
        raise Unsure(f"its sums are in {' and '.join(sorted(currencies))}")
    return {**{role: value for role, (value, _) in found.items()}, "cash_currency": currencies.pop()}
