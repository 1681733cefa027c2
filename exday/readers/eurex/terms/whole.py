"""An action's kind and terms, from its title and its prose. Notices and pages both come here."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from exday.domain.actions.catalogue import CASH_KINDS
from exday.domain.actions.terms import UNKNOWN
from exday.readers.eurex.terms import ratios
from exday.readers.eurex.terms.cash import MONEY, cash, offer_price
from exday.readers.eurex.terms.figures import Announcement
from exday.readers.eurex.terms.kinds import REGULAR_DIVIDEND
from exday.readers.eurex.terms.prose import Unsure, pattern
from exday.readers.eurex.terms.stance import is_settled, says_outright
from exday.readers.formats.numbers import Bare

_BASKET = pattern(r"basket|aktienkorb|korb-? ?methode")
_RATIO_METHOD = pattern(r"R-? ?Fa[ck]tor|ratio[- ]method")
_WHOLE_PROCEDURE = pattern(r"contracts? size|kontraktgr")
_TENDERED = pattern(r"tendered (?:\S+ ){0,4}(?:line|shares?)|(?:eingereichte|angediente)n? aktien")


@dataclass
class TermsRead:
    """The keys of an action that are certain, why others are not, and what else to tell."""

    values: dict[str, Any]
    doubts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def has_figures(text: str) -> bool:
    return bool(MONEY.search(text)) or ratios.has_ratio(text)


def takeover_kind(text: str) -> str | None:
    """Return what a takeover has come to, or would come to. Whether it has a day yet is another question."""
    if is_settled(text):
        return "early_settlement"
    if says_outright(_TENDERED, text) and not ratios.has_ratio(text):
        return "identity_change"
    if ratios.has_ratio(text) or _RATIO_METHOD.search(text):
        return "share_exchange"
    is_mixed = pattern(
        r"(?:in|and|plus|or) (?:\w+ ){0,3}shares of|in shares|exchange offer|tauschangebot"
    ).search(text)
    return "early_settlement" if MONEY.search(text) and not is_mixed else None


def read_terms(
    kinds: Sequence[str], announcement: Announcement, factors: Collection[Decimal] = ()
) -> TermsRead:
    """`factors` are those of a result below the text. They win over an R in it."""
    kind, *others = kinds
    consolidates = kind in CASH_KINDS and others == ["consolidation"]
    terms = TermsRead({"kind": kind})
    if kind == "early_settlement":
        with suppress(Unsure):
            terms.values |= offer_price(announcement)
        return terms
    if others and not consolidates:
        terms.doubts.append(f"it joins several kinds of action ({', '.join(kinds)})")
        return terms

    def attempt(read: Callable[[], Mapping[str, Any]]) -> None:
        try:
            terms.values |= read()
        except Unsure as doubt:
            terms.doubts.append(str(doubt))

    attempt(lambda: {} if factors or kind == "identity_change" else {"r_factor": announcement.stated_r()})
    known = factors or list(filter(None, [terms.values.get("r_factor")]))
    attempt(lambda: cash(announcement, kind, consolidates, terms.notes))
    attempt(lambda: ratios.share_ratio(announcement, "consolidation" if consolidates else kind, known))
    attempt(lambda: _method(announcement, kind, bool(known)))
    if not terms.doubts:
        try:
            ratios.check_no_figure_is_left(announcement)
        except Unsure as doubt:
            return TermsRead(
                {key: terms.values.get(key) for key in ("kind", "r_factor", "method")}, [str(doubt)]
            )
    if kind in CASH_KINDS and "regular_dividend" not in terms.values:
        if REGULAR_DIVIDEND.search(announcement.text + announcement.procedure):
            terms.notes.append("a regular dividend is deducted, but its amount is not stated")
        elif not _WHOLE_PROCEDURE.search(announcement.procedure):
            terms.notes.append("it does not say whether a regular dividend is deducted")
        terms.values["regular_dividend"] = UNKNOWN if terms.notes else None
    return terms


def _method(announcement: Announcement, kind: str, has_factor: bool) -> dict[str, str]:
    if kind != "spin_off":
        if _BASKET.search(announcement.procedure):
            raise Unsure("it uses the basket method, which exday knows for spin-offs only")
        return {}
    if _BASKET.search(announcement.text + announcement.procedure) and not (
        has_factor and _RATIO_METHOD.search(announcement.text)
    ):
        return {"method": "basket"}
    if not (announcement.procedure or has_factor or _RATIO_METHOD.search(announcement.text)):
        raise Unsure("it does not say whether the ratio or the basket method applies")
    return {"method": "ratio"}


def as_row(values: Mapping[str, Any]) -> dict[str, Any]:
    """Return the values as a facts file would give them."""
    return {
        k: Bare(format(v, "f")) if isinstance(v, Decimal) else v for k, v in values.items() if v is not None
    }
