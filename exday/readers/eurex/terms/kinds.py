"""The kinds of action that a title and a text speak of."""

from exday.domain.errors import quoted
from exday.readers.eurex.terms.prose import Unsure, pattern

SPECIAL = (
    r"(?:special|extraordinary|bonus|additional) (?:(?:and|&) (?:ordinary|regular) )?(?:cash |interim )?"
    r"(?:dividend|distribution|div\b)|sonder(?:dividende|aussch)|au.{1,2}erordentliche\w? (?:bar)?dividende"
)
REPAYMENT = (
    r"capital (?:repayment|return|distribution)|(?:par|nominal) value (?:repayment|reduction)"
    r"|(?:return|repayment) of (?:the )?(?:(?:share )?capital|cash|(?:nominal |par )?value|share premium)"
    r"|(?:kapital|nennwert)r.{1,2}ckzahlung"
)
_REGULAR = (
    r"(?:regular|(?<!extra)ordinary|(?<!special\s)final|(?<!special\s)interim) (?:cash |interim )?dividend"
    r"|(?:regul.{1,2}re|(?<!er)ordentliche)\w? (?:bar)?dividende"
)
_WORDS = {
    "special_dividend": SPECIAL,
    "capital_repayment": REPAYMENT + "|capital reduction|kapitalherabsetzung",
    "consolidation": (
        r"(?:share |stock )?consolidation|reverse-? (?:stock |share )?-?split"
        r"|(?:aktien)?zusammenlegung|umgekehrte\w? (?:aktien)?split|(?:aktien)?konsolidierung"
    ),
    "split": r"(?:stock |share |aktien)?split|aktienteilung|subdivision",
    "bonus_issue": (
        r"(?:issue of )?(?:bonus|free) (?:issue|shares?)|stock dividend|capitali[sz]ation issue"
        r"|(?:ausgabe von )?(?:gratis|bonus|berichtigungs)aktien?|(?:kapitalerh.{1,2}hung aus )?gesellschaftsmitteln"
    ),
    "rights_issue": r"rights? (?:issue|offer)|subscription right|open offer|bezugsrecht",
    "spin_off": r"spin-? ?off|de-?merger|abspaltung|(?:distribution|dividend) in (?:kind|specie)|sachdividende",
    "share_exchange": (
        r"take-?over|(?<!de)(?<!de-)merger|(?:exchange|tender) offer|share (?:exchange|conversion)|reorgani[sz]ation"
        r"|scheme of arrangement|(?:ü|ue?|[?\ufffd]{1,2})bernahme|\bfusion|verschmelzung|umtausch|aktientausch"
        r"|umstrukturierung"
    ),
    "early_settlement": r"delisting|squeeze-? out|nationali[sz]ation|early settlement|fair value settlement",
}
# These say less than any of the above, so they count only in a title that has no other.
_LOOSE = {
    "identity_change": (
        r"(?:isin|name)[- ]?change|change (?:of|in) (?:isin|name)|new isin|renam|redomicil|umfirmierung|umbenennung"
        r"|(?:isin-?|namens)(?:.{1,2}nderung|wechsel)"
    ),
    "rights_issue": r"capital increase|kapitalerh.{1,2}hung",
    "spin_off": r"shares? distribution|(?:distribution|attribution)(?:[ ]\w+){0,5}[ ]shares"
    r"|aussch.{1,2}ttung von aktien",
    "share_exchange": r"acquisition|re-?designation|conversion|unification|combination|umwandlung",
}
_KINDS = {kind: pattern(words) for kind, words in _WORDS.items()}
ANY_KIND = "(?:" + "|".join([*_WORDS.values(), *_LOOSE.values()]) + ")"
REGULAR_DIVIDEND = pattern(_REGULAR)


def kinds_of(label: str, announcement: str) -> list[str]:
    """Return the kinds, cash first. The label's win, unless it is a loose one."""
    kinds, in_prose = _kinds_in(label), _kinds_in(announcement)
    in_prose -= {"early_settlement"}  # it is often named as what may follow
    if not kinds or (kinds == {"share_exchange"} and in_prose - kinds):
        loose = {kind for kind, words in _LOOSE.items() if pattern(words).search(label or announcement)}
        if not (kinds or loose or not label):
            raise Unsure(f"the kind of action, {quoted(label)}, is not one that exday knows")
        if len(in_prose) > 1:
            in_prose -= {"share_exchange"}  # a "Reorganisation" may be a plain consolidation
        kinds = in_prose or loose - {"identity_change"} or loose
    elif "consolidation" in in_prose:
        kinds = kinds - {"split"} | {"consolidation"}
    elif kinds == {"split"} and in_prose == {"bonus_issue"}:
        kinds = in_prose
    if "early_settlement" in kinds:
        kinds = kinds - {"early_settlement"} or kinds
    if {"special_dividend", "capital_repayment"} <= kinds:
        kinds -= {"capital_repayment"}
    if {"split", "bonus_issue"} <= kinds:  # one thing under two names
        kinds -= {"bonus_issue"}
    if not kinds:
        raise Unsure("no kind of action was found")
    return [kind for kind in (*_KINDS, "identity_change") if kind in kinds]


def _kinds_in(text: str) -> set[str]:
    kinds = {kind for kind, words in _KINDS.items() if words.search(text)}
    return kinds - {"split"} if "consolidation" in kinds else kinds
