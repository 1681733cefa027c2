"""The kind of action that a notice is about."""

from exday.domain.errors import quoted
from exday.readers.eurex.terms.prose import Unsure, pattern

SPECIAL = (
    r"(?:special|extraordinary|bonus|additional) (?:cash )?(?:dividend|distribution)"
    r"|sonder(?:dividende|aussch)|au.{1,2}erordentliche\w? (?:bar)?dividende"
)
REPAYMENT = (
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
    "special_dividend": pattern(SPECIAL),
    "capital_repayment": pattern(REPAYMENT + "|capital reduction|kapitalherabsetzung"),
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
    if len(kinds) > 1 and _kinds_in(label) <= {"share_exchange"}:
        kinds -= {"share_exchange"}
    cash = kinds & {"special_dividend", "capital_repayment"}
    if cash and kinds - cash <= {"consolidation"}:
        return max(cash), "consolidation" in kinds
    if len(kinds) > 1:
        raise Unsure(f"{quoted(label)} joins several kinds of action ({', '.join(sorted(kinds))})")
    return next(iter(kinds), "identity_change"), False


def _kinds_in(text: str) -> set[str]:
    kinds = {kind for kind, words in _KINDS.items() if words.search(text)}
    return kinds - {"split"} if "consolidation" in kinds else kinds
