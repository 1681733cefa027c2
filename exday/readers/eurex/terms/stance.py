"""Whether a text says a thing outright, makes it depend on something, or denies it.

Arithmetic checks a result's figures, but nothing checks prose, and one word turns its meaning. So only an outright
sentence ends or moves a product, and a denial anywhere puts the whole action in doubt.
"""

import re

from exday.readers.eurex.terms.kinds import ANY_KIND
from exday.readers.eurex.terms.prose import CODE, pattern, sentences


def _words(source: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{source})", re.IGNORECASE)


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
_NEGATION = re.compile(rf"(?<!noch )\b{_NOT}|n't\b", re.IGNORECASE)
_HAPPENS = (
    r"take place|taking place|go(?:ing)? ahead|happen|proce[es]|carr|implement|execut|pa(?:y"
    r"|id)|approv|adjust|settle|fulfil"
    r"|met\b|reach|succe(?!ssor)|complet|consummat|distribut|pursu|made\b|closed out|booked out|effective"
    r"|clear|accept|appl"
    r"|statt|erfolg|erf.{1,2}llt|erreicht|durchgef|vollzog|angepasst|anpassung|abgerechnet|abrechnung|gezahlt|zustande"
)
_NO_SUCCESSOR = r"(?!successor|nachfolge)"  # to deny a successor is not to deny the action
_NEGATED = re.compile(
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
    r")?unchanged|stay as they are)"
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
_OF_A_PRODUCT = re.compile(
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


def denial_in(text: str) -> str | None:
    """Return the first sentence that denies the action or calls it off."""
    for sentence in sentences(text):
        is_called_off = _CALLS_OFF.search(sentence) and _THE_ACTION.search(sentence)
        is_negated = _NEGATED.search(sentence) and _ABOUT_IT.search(sentence)
        denies = is_called_off or is_negated or _GOES_ON.search(sentence)
        if denies and not any(words.search(sentence) for words in (_SUPPOSES, _OF_A_PART, _OF_A_PRODUCT)):
            return sentence.strip()
    return None
