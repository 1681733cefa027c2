"""The sums of money in an announcement. Each must find its role, or the notice is unsure."""

import re
from decimal import Decimal
from typing import Any

from exday.domain.errors import quoted
from exday.domain.rules.rounding import EXACT
from exday.readers.eurex.terms.figures import DIGITS, Announcement
from exday.readers.eurex.terms.kinds import REGULAR_DIVIDEND, REPAYMENT, SPECIAL
from exday.readers.eurex.terms.prose import Unsure, pattern

_CURRENCY = (
    r"(?:british )?pence|euro[- ]?cents?|(?:us[- ]?)?cents?|euros?|swiss francs?|us[- ]?dollars?|[€£$]"
    r"|EUR|CHF|USD|GBP|GBX|SEK|NOK|DKK|PLN|CAD|JPY|CZK|HUF|AUD|HKD|ZAR|RUB"
)
MONEY = pattern(
    rf"(?:(?P<before>{_CURRENCY}) (?P<a>{DIGITS})|(?P<b>{DIGITS}) (?P<after>{_CURRENCY}|p\b))"
    r"(?P<more> (?:million|billion|mio|mrd|milliarde|bn\b|m\b|pence|p\b|cents?\b))?"
)
_ROLES = {
    "amount": pattern(
        rf"{SPECIAL}|{REPAYMENT}|cash (?:payment|component|consideration)|in cash|barzahlung|in bar"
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


def cash(told: Announcement, kind: str, consolidates: bool) -> dict[str, Any]:
    found: dict[str, tuple[Decimal, str]] = {}
    needed, optional = _ALLOWED.get(kind, (set(), set()))
    start = 0
    for money in MONEY.finditer(told.text):
        role = _role(told, money, start)
        start = money.end()
        if role == "":
            continue
        value = _money(told, money)
        if role not in needed | optional or found.setdefault(role, value) != value:
            raise Unsure(f"it is not clear what {quoted(money[0].strip())} is")
    if missing := needed - set(found):
        raise Unsure(f"no {missing.pop()} with its currency was found in {quoted(told.text)}")
    if kind == "rights_issue" and "dividend_disadvantage" not in found and "dividend" in told.text.lower():
        raise Unsure("it speaks of a dividend, which may be a dividend_disadvantage of the new shares")
    if not found:
        return {}
    if "amount" in needed and (_PART_OF.search(told.text) or not _PER_SHARE.search(told.text)):
        raise Unsure("it is not clear which sum is paid for one share")
    terms = _in_one_currency(found)
    if consolidates and _PER_NEW_SHARE.search(told.text):
        terms["cash_per"] = "new_share"
    return terms


def _role(told: Announcement, money: re.Match[str], start: int) -> str | None:
    """The role named right after a sum, else the one named last before it."""
    if money["more"] and money["more"].strip().lower()[0] in "mb":
        return ""  # the whole payout, not the one per share
    after = re.sub(
        r"^ ?(?:(?:per|je|pro) ?(?:share|aktie) ?)?(?:als? |as an? |as )?",
        "",
        told.text[money.end() :][:80],
    )
    for role, words in _ROLES.items():
        if role and words.match(after):
            return role
    before = told.text[start : money.start()]
    named = [(match.end(), role) for role, words in _ROLES.items() for match in words.finditer(before)]
    end, role = max(named, default=(0, ""))
    return role if named and not re.search("dividend", before[end + 3 :], re.IGNORECASE) else None


def _money(told: Announcement, money: re.Match[str]) -> tuple[Decimal, str]:
    value, unit = told.number(money["a"] or money["b"]), money["before"] or money["after"]
    word = re.sub("[^a-z€£$]", "", unit.lower())
    shouting = not re.search("[a-z]", told.text)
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


def _in_one_currency(found: dict[str, tuple[Decimal, str]]) -> dict[str, Any]:
    currencies = {currency for _, currency in found.values()}
    if currencies == {"GBP", "GBX"}:
        pence = {role: EXACT.multiply(v, 100) if c == "GBP" else v for role, (v, c) in found.items()}
        return {**pence, "cash_currency": "GBX"}
    if len(currencies) > 1:
        raise Unsure(f"its sums are in {' and '.join(sorted(currencies))}")
    return {**{role: value for role, (value, _) in found.items()}, "cash_currency": currencies.pop()}
