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
    """Return the kinds, cash first. Those of the label win, unless it has none or only says "merger" or the like."""
    in_label = _kinds_in(label)
    in_prose = _kinds_in(announcement) - {"early_settlement"}  # it is often named as what may follow
    if not in_label:
        kinds = _without_a_clear_label(label, announcement, in_prose)
    elif in_label == {"share_exchange"} and in_prose - in_label:
        kinds = in_prose - in_label  # a "Reorganisation" may be a plain consolidation
    else:
        kinds = _sharpened(in_label, in_prose)
    if not kinds:
        raise Unsure("no kind of action was found")
    kinds = _each_thing_once(kinds)
    return [kind for kind in (*_KINDS, "identity_change") if kind in kinds]


def _kinds_in(text: str) -> set[str]:
    kinds = {kind for kind, words in _KINDS.items() if words.search(text)}
    if "consolidation" in kinds:
        kinds.discard("split")  # as in "reverse split"
    return kinds


def _without_a_clear_label(label: str, announcement: str, in_prose: set[str]) -> set[str]:
    """Return the kinds of the prose, else those that loose words hint at. A label must have such words."""
    loose = {kind for kind, words in _LOOSE.items() if pattern(words).search(label or announcement)}
    if label and not loose:
        raise Unsure(f"the kind of action, {quoted(label)}, is not one that exday knows")
    if in_prose:
        return _others_than("share_exchange", in_prose)
    return _others_than("identity_change", loose)


def _sharpened(in_label: set[str], in_prose: set[str]) -> set[str]:
    """Return the label's kinds, set right by the prose. Labels call a consolidation or a bonus issue a split."""
    if "consolidation" in in_prose:
        return (in_label - {"split"}) | {"consolidation"}
    if in_label == {"split"} and in_prose == {"bonus_issue"}:
        return in_prose
    return in_label


def _each_thing_once(kinds: set[str]) -> set[str]:
    """Return the kinds without those that are another's second name, or its consequence."""
    kinds = _others_than("early_settlement", kinds)
    if "special_dividend" in kinds:
        kinds = kinds - {"capital_repayment"}
    if "split" in kinds:
        kinds = kinds - {"bonus_issue"}
    return kinds


def _others_than(kind: str, kinds: set[str]) -> set[str]:
    """Return the other kinds, if there are any. `kind` counts only where it stands alone."""
    return kinds - {kind} or kinds
