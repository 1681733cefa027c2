"""Whether a text says a thing outright, makes it depend on something, or denies it.

Arithmetic checks a result's figures, but nothing checks prose, and one word turns its meaning. So only an outright
sentence ends or moves a product, and a denial anywhere puts the whole action in doubt.
"""

import re

from exday.readers.eurex.patterns import lazy
from exday.readers.eurex.terms.kinds import ANY_KIND
from exday.readers.eurex.terms.prose import CODE, pattern, sentences


def _words(source: str) -> re.Pattern[str]:
    return lazy(rf"\b(?:{source})", re.IGNORECASE)


_IF = r"(?:if|should|unless|in case|in the event|falls|sofern|sollten?|wenn)\b"
_SUPPOSES = _words(_IF)
_CONDITION = _words(
    rf"{_IF}|(?:once|when|until|then|as soon as|provided|conditional(?:ly)?|contingent|depend\w+ on|in th(?:at|is) case"
    r"|may(?! ?\d)(?<!\d may)|might|could|would|potential\w*|possibl[ey]|sobald|vorbehaltlich|w.{1,2}rden? dann"
    r"|(?:upon|after|on) (?:the |a )?(?:success\w*|complet\w+|fulfil\w+))\b|subject to(?![^,]*approval)"
)
_NO = r"no(?!\.? ?\d)"  # "No 4" is a number
_NOT = (
    rf"(?:(?:not|{_NO}|never|neither|nor|cannot|nicht|kein\w*)\b|(?<=\w)n't\b)"
    r"(?! (?:\w+ )?yet\b| (?:later|earlier|less|more|only)\b)"
)
_NEGATION = lazy(rf"(?<!noch )\b{_NOT}|n't\b", re.IGNORECASE)
_HAPPENS = (
    r"take place|taking place|go(?:ing)? ahead|happen|proce[es]|carr|implement|execut|pa(?:y"
    r"|id)|approv|adjust|settle|fulfil"
    r"|met\b|reach|succe(?!ssor)|complet|consummat|distribut|pursu|made\b|closed out|booked out|effective"
    r"|clear|accept|appl"
    r"|statt|erfolg|erf.{1,2}llt|erreicht|durchgef|vollzog|angepasst|anpassung|abgerechnet|abrechnung|gezahlt|zustande"
)
_NO_SUCCESSOR = r"(?!successor|nachfolge)"  # to deny a successor is not to deny the action
_NEGATED = lazy(
    rf"(?<!noch )(?:\b{_NOT}|n't\b) (?:{_NO_SUCCESSOR}[\w'-]+ ){{0,3}}(?:{_HAPPENS}|{ANY_KIND})",
    re.IGNORECASE,
)
_CALLS_OFF = _words(
    r"withdr[ae]w|cancel|call(?:ed|s)? off|abandon|lapse|fail|reject|terminat|postpon|revok|rescind|block|prohibit"
    r"|unsuccessful|scrap|dropp|voted (?:against|down)|f[ae]ll(?:en)? through|null and void"
    r"|abgesagt|zur.{1,2}ckge(?:zogen|nommen)|gescheitert|abgelehnt|verschoben|untersagt|widerrufen|entf.{1,2}llt"
)
_THE_ACTION = _words(
    r"offer|bid|transaction|action\b|deal|proposal|plan|dividend|pay(?:out|ment)|distribution|adjustment|settlement"
    rf"|\w*angebot|transaktion|{ANY_KIND}"
)
# A negated verb denies the action only in a sentence that is about it, its conditions or its contracts.
_ABOUT_IT = _words(
    rf"{_THE_ACTION.pattern}|condition|threshold|acceptance|approv|clearance|regulator|authorit|shareholder|meeting"
    r"|contract|option|future|position|adjust|settle|paid|ISIN|(?:it|this) (?:will|is|was|has|does|did|can)"
    r"|\w*(?:bedingung|schwelle|versammlung|kontrakt|dividende|zahlung|nahme)|angepasst|anpassung|abgerechnet"
    r"|abrechnung|gezahlt|statt|zustande|take place|go ahead"
)
_GOES_ON = _words(
    r"(?:trading|contracts|options|futures|products|positions)\b[^;]{0,80}\b(?:continues? (?:to trade "
    r")?unchanged|(?:stay|remain) as they are)"
    r"|(?:handel|kontrakte)\b[^;]{0,80}unver.{1,2}ndert (?:fort|weiter)"
)
# These deny a part, and the action stands: a product without open interest, the orders, a new series.
_OF_A_PART = _words(
    r"open ?(?:interest|positions?)\b(?! (?:will|are|is)\b)|no open|OI\b|offene\w* position|orders?\b"
    r"|quotes?\b|auftr|LEPO"
    r"|total return|E?TRF|new (?:series|expir|maturit|contract months|option)|(?:regular|ordinary) "
    r"dividends? (?:is|are|will)"
    r"|treasury|fraction|deliver|strike|exercise pr|contract size"
)
_OF_A_PRODUCT = lazy(
    rf"(?:no|keine) (?:adjustment|anpassung)[^;]{{0,300}}{CODE}|{CODE}\)?:?(?: "
    rf"\w+){{0,3}} (?:no adjustment|not be adjusted|not adjusted)"
    r"|trading in\b[^;]{0,60}(?:been|be|is|was) terminated",
    re.IGNORECASE,
)
_SETTLED = pattern(
    r"settle\w* (?:\w+ ){0,6}fair value|fair value price|closed out|booked out|fulfil\w+ of the contracts"
    r"|fair(?:en wert| value)[^.]{0,60}(?:abgerechnet|abgewickelt)|ausgebucht|glattgestellt"
)
_FULFILLED = pattern(
    r"conditions[^.]{0,200}(?:have|has) been (?:fulfilled|met)|fulfil+ment of all|unconditional"
    r"|bedingungen[^.]{0,200}erf"
)
_PENDING = _words(
    r"plan(?:s|t|ning)\b|inten[dt]|propos|potential|offer period|acceptance period|beabsichtig|not "
    r"(?:yet )?been determined"
    rf"|{_IF} (?:\w+ ){{0,3}}(?:offer|bid|transa[ck]tion|\w*angebot|{ANY_KIND})"
)
_ADJUSTMENT = _words(r"adjust|angepasst|anpassung")
_PAST = _words(r"(?:was|were|had|wurden?)\b")
_NEXT_CLAUSE = lazy(r";|, (?:and|but|so|und|aber)\b| and the ")
_SIMULATED = _words(r"simul(?:ated|iert)|simulation(?: environment|sumgebung)|in (?:\w+ ){0,2}simulation")
_AN_ACTION = _words(rf"corporate action|kapitalma|{ANY_KIND}")


def is_outright(sentence: str) -> bool:
    return not (_CONDITION.search(sentence) or _NEGATION.search(sentence))


def says_outright(words: re.Pattern[str], text: str) -> bool:
    return any(words.search(sentence) and is_outright(sentence) for sentence in sentences(text))


def speaks_of_settling(text: str) -> bool:
    return bool(_SETTLED.search(text))


def is_settled(text: str) -> bool:
    """Return whether positions are settled. After "if the bid succeeds", plain sentences tell only what may follow."""
    is_supposed = any(_SETTLED.search(part) and _CONDITION.search(part) for part in sentences(text))
    return says_outright(_SETTLED, text) and (not is_supposed or says_outright(_FULFILLED, text))


def is_pending(text: str) -> bool:
    """Return whether an offer is only planned or still open."""
    return bool(_PENDING.search(text)) and not says_outright(_FULFILLED, text)


def announces_an_adjustment(text: str) -> bool:
    """Return whether a sentence speaks of adjusting, and neither denies it nor looks back on it."""
    return any(
        _ADJUSTMENT.search(sentence) and not (_NEGATION.search(sentence) or _PAST.search(sentence))
        for sentence in sentences(text)
    )


def simulation_in(text: str) -> str | None:
    """Return the first sentence that puts an action into Eurex's test system."""
    for sentence in sentences(text):
        if _SIMULATED.search(sentence) and _AN_ACTION.search(sentence):
            return sentence.strip()
    return None


def denial_in(text: str) -> str | None:
    """Return the first sentence that denies the action or calls it off."""
    for sentence in sentences(text):
        if _SUPPOSES.search(sentence):
            continue
        is_negated = _NEGATED.search(sentence) and _ABOUT_IT.search(sentence)
        if (is_negated or _GOES_ON.search(sentence)) and not _is_about_a_part(sentence):
            return sentence.strip()
        # What another clause says of a part does not take a calling off back.
        if any(map(_calls_off, [sentence, *_NEXT_CLAUSE.split(sentence)])):
            return sentence.strip()
    return None


def _calls_off(words: str) -> bool:
    return bool(_CALLS_OFF.search(words) and _THE_ACTION.search(words)) and not _is_about_a_part(words)


def _is_about_a_part(words: str) -> bool:
    return bool(_OF_A_PART.search(words) or _OF_A_PRODUCT.search(words))
