"""The sums of money in an announcement. Each must find its role, or the terms are unsure."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from exday.domain.errors import quoted
from exday.domain.rounding import EXACT
from exday.readers.eurex.terms.figures import DIGITS, Announcement, excerpt
from exday.readers.eurex.terms.kinds import REGULAR_DIVIDEND, REPAYMENT, SPECIAL
from exday.readers.eurex.terms.prose import CURRENCY, Unsure, pattern, sentences

_CURRENCY = (
    r"(?:british )?pence|euro[- ]?cents?|(?:us[- ]?)?cents?|euros?|swiss francs?|us[- ]?dollars?|US\$|[€£$]"
    rf"|{CURRENCY}"
)
# "0.55 Nokia shares" and "01 eurextrading" are no sums, but lines do get run together.
MONEY = pattern(
    rf"(?:(?:\b|(?<=of)|(?<=von)|(?=[€£$]))(?P<before>{_CURRENCY}) (?P<a>{DIGITS})"
    rf"|(?P<b>{DIGITS}) (?P<after>{_CURRENCY}|p)(?=per|je|pro|[^a-z]|$))"
    r"(?P<more> (?:million|billion|mio|mrd|milliarde|bn\b|m\b|pence|p\b|cents?\b))?"
)
_NO_TERM = ""  # the role of a par value, and of a sum that no longer holds
_ROLES = {
    "amount": pattern(
        rf"{SPECIAL}|{REPAYMENT}|cash (?:payment|component|consideration|amount|compensation)|(?:in )?cash\b(?! div)"
        r"|barzahlung|barkomponente|in bar"
    ),
    "regular_dividend": REGULAR_DIVIDEND,
    "subscription_price": pattern(
        r"(?:subscription|issue|offer) price|at (?:a|the) price|(?:ausgabe|bezugs|angebots|zum )preis"
    ),
    "dividend_disadvantage": pattern(r"dividend disadvantage|dividendennachteil"),
    _NO_TERM: pattern(
        r"(?<!repayment\sof\s)(?<!repayment\sof\sthe\s)(?:par|nominal) value of|nennwert von"
        r"|instead of|previously|(?:an)?statt|bisher"
    ),
}
_ALLOWED = {
    "special_dividend": ({"amount"}, {"regular_dividend"}),
    "capital_repayment": ({"amount"}, {"regular_dividend"}),
    "rights_issue": ({"subscription_price"}, {"dividend_disadvantage"}),
    "share_exchange": (set(), {"amount"}),
    "spin_off": (set(), {"amount"}),
}
_CHANGED_FROM = pattern(rf"\b(?:from|von) (?:{MONEY.pattern})(?: per share| je aktie)? (?:to|auf)\b")

_PART_OF = pattern(
    r"\binclud|of which|thereof|\btotal(?! return)\b|\bdavon|inklusive|einschlie|insgesamt|\bup to|bis zu"
    r"|approx|\babout [^a-z]|\bcirca|\betwa"
)
_FOR_SEVERAL = pattern(
    r" (?:for|per|je|f.{1,2}r|pro) (?:every |each |je )?(?!1\b|one\b)(?:\d|\w+ (?:shares|aktien))"
)
_PER_NEW_SHARE = pattern(r"(?:per|\bje|\bpro) (?:new|consolidated|post-consolidation|neue\w?) ")
# Between a role's name and a sum, these show that the sum is something else.
_ANOTHER_THING = pattern(r"...(?:dividend|payout)|,.*(?<!amounts)(?<!amounting)[ ](?:to|auf) $")

# All that may be said of two payouts side by side, if one of them is to get its role from the other.
_PER_SHARE = r"(?: (?:gross |brutto )?(?:per|a|je|pro) (?:[\w-]+[ ]){0,2}(?:share|aktie))?"
_BESIDE = (
    r"\b(?:on top of|in addition to|as well as|besides?|plus|alongside|along with|together with|and"
    r"|neben|zus.{1,2}tzlich zur?|sowie|und)"
)
_ARTICLE = r"\b(?:an?|the|its|einer?|der|die|zur)"
_DIVIDEND = r"(?:(?:annual|yearly|quarterly|normal|base|cash) ){0,2}(?:bar)?dividende?"
_LOOSE_NAMES = {
    "regular_dividend": _DIVIDEND,
    "amount": r"(?:extra|additional|special|exceptional|one-off|one-time|supplementary|einmalige|zus.{1,2}tzliche) "
    r"(?:cash )?(?:dividende?|payment|payout|distribution|zahlung|aussch.{1,2}ttung)|sonderzahlung",
}
_OF = r"(?:of|amounting to|in the amount of|(?:in H.{1,2}he )?von)"
_JOINS = pattern(rf"^{_PER_SHARE} ,? {_BESIDE} (?:{_ARTICLE}[ ])?")


class _Sum(NamedTuple):
    money: re.Match[str]
    role: str | None
    sentence: str
    lead: str  # the words between the sum before and this one


def _sums(text: str) -> Iterator[_Sum]:
    """Yield each sum that may be a term: no par value, and not the whole payout."""
    for sentence in sentences(_CHANGED_FROM.sub(" ", text)):
        start = 0
        for money in MONEY.finditer(sentence):
            lead, start = sentence[start : money.start()], money.end()
            role = _role(lead, sentence[money.end() :][:80])
            is_in_millions = (money["more"] or "").strip().lower().startswith(("m", "b"))
            if role != _NO_TERM and not is_in_millions:
                yield _Sum(money, role, sentence, lead)


def _with_the_other_role(sums: list[_Sum], notes: list[str]) -> list[_Sum]:
    """Return the sums, with a role for one that only a loose name and its place beside the other give it."""
    unfilled = {"amount", "regular_dividend"} - {one.role for one in sums}
    unnamed = [one for one in sums if one.role is None]
    if not (len(sums) == 2 and len(unnamed) == 1 and len(unfilled) == 1):
        return sums
    role = unfilled.pop()
    if not _are_side_by_side(sums[0], sums[1], _LOOSE_NAMES[role]):
        return sums
    what = "special payment" if role == "amount" else "regular dividend"
    notes.append(f"{quoted(unnamed[0].money[0].strip())} is taken to be the {what}")
    return [one._replace(role=one.role or role) for one in sums]


def _are_side_by_side(first: _Sum, second: _Sum, name: str) -> bool:
    """Return whether one sentence joins two payouts, and says nothing of the one without a role but its name."""
    joined = _JOINS.match(second.lead)
    if first.sentence != second.sentence or not joined:
        return False
    label, rest = rf"(?:{name}) {_OF} $", second.lead[joined.end() :]
    if first.role is None:
        is_named_next = any(_ROLES[role].match(rest.strip()) for role in _LOOSE_NAMES)
        return is_named_next and bool(pattern(rf"{_ARTICLE} {label}").search(first.lead))
    ends_there = pattern(rf"{_PER_SHARE} \.? $").match(second.sentence, second.money.end())
    return bool(ends_there and pattern(label).match(rest))


def cash(announcement: Announcement, kind: str, consolidates: bool, notes: list[str]) -> dict[str, Any]:
    """Return the sums of an announcement by their roles. What is inferred is added to `notes`."""
    by_role: dict[str, tuple[Decimal, str]] = {}
    needed, optional = _ALLOWED.get(kind, (set(), set()))
    sums = list(_sums(announcement.text))
    if "regular_dividend" in optional:
        sums = _with_the_other_role(sums, notes)
    for money, role, sentence, _ in sums:
        value = _money(announcement, money)
        if role is None or role not in needed | optional or by_role.setdefault(role, value) != value:
            raise Unsure(f"it is not clear what {quoted(money[0].strip())} is")
        if "amount" in needed and (_PART_OF.search(sentence) or _FOR_SEVERAL.match(sentence, money.end())):
            raise Unsure("it is not clear which sum is paid for one share")
    if missing := needed - set(by_role):
        raise Unsure(f"no {missing.pop()} with its currency was found in {excerpt(announcement.text)}")
    if (
        kind == "rights_issue"
        and "dividend_disadvantage" not in by_role
        and re.search(r"(?i)dividend(?! futures?)", announcement.text)
    ):
        raise Unsure("it speaks of a dividend, which may be a dividend_disadvantage of the new shares")
    if not by_role:
        return {}
    terms = _in_one_currency(by_role)
    if consolidates and _PER_NEW_SHARE.search(announcement.text):
        terms["cash_per"] = "new_share"
    return terms


def offer_price(announcement: Announcement) -> dict[str, Any]:
    """Return what a cash takeover pays, if the text gives one price. It is only for the record."""
    sums = {_money(announcement, money) for money in MONEY.finditer(announcement.text) if not money["more"]}
    return _in_one_currency({"amount": sums.pop()}) if len(sums) == 1 else {}


def _role(before: str, after: str) -> str | None:
    """Return the role named right after a sum, else the one named last before it."""
    after = re.sub(r"^ ?(?:(?:per|je|pro) ?(?:share|aktie) ?)?(?:als? |as an? |as )?", "", after)
    for role, words in _ROLES.items():
        if role != _NO_TERM and words.match(after):
            return role
    named = [(match.end(), role) for role, words in _ROLES.items() for match in words.finditer(before)]
    if not named:
        return None
    end, role = max(named)
    return None if _ANOTHER_THING.search(before[end:]) else role


def _money(announcement: Announcement, money: re.Match[str]) -> tuple[Decimal, str]:
    value, unit = announcement.number(money["a"] or money["b"]), money["before"] or money["after"]
    word = re.sub("[^a-z€£$]", "", unit.lower())
    shouting = not re.search("[a-z]", announcement.text)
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


def _in_one_currency(by_role: dict[str, tuple[Decimal, str]]) -> dict[str, Any]:
    currencies = {currency for _, currency in by_role.values()}
    if currencies == {"GBP", "GBX"}:
        pence = {role: EXACT.multiply(v, 100) if c == "GBP" else v for role, (v, c) in by_role.items()}
        return {**pence, "cash_currency": "GBX"}
    if len(currencies) > 1:
        raise Unsure(f"its sums are in {' and '.join(sorted(currencies))}")
    return {**{role: value for role, (value, _) in by_role.items()}, "cash_currency": currencies.pop()}
