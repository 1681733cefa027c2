"""The forms that a result's figures and headings take, as one pattern with a named group for each."""

import re

from exday.readers.eurex.patterns import lazy
from exday.readers.eurex.terms.prose import CODE, CODES, CURRENCY
from exday.readers.formats.dates import MONTH

_NUMBER = r"(?<![\w.,])\d{1,15}+(?:[.,']\d{1,15}+){0,5}+(?![\w%])"
_SMALL = r"\d{1,2}(?![\w]|[.,]\d)"
ARROW = r"(?:(?:[-–—=] ?){1,4}>|[→⇒➔]|(?<=\d )>(?= \d))"
_EXPIRY = rf"\b(?:{MONTH}[-. ]?(?:20)?\d\d|20\d\d-?(?:0[1-9]|1[0-2]))\b(?![.,]\d)"
_YEAR = rf"(?:20)?\d\d\b(?![.,]\d| ?{ARROW})"
UP_TO = r" ?(?:[-–—]|\bto\b|\bbis\b) ?"
# As in DEC22/23/24. After a mere space, the last figure of a row is its price.
_MORE_YEARS = rf"(?:(?: ?[/,&] ?| [au]nd |{UP_TO}){_YEAR}| {_YEAR}(?=[ :]+\d)){{0,12}}"
VERSION = r"\bversion(?: number)?:? ?(\d{1,3})\b(?![.,]\d)"
_SIZE = r"contracts? ?sizes?|trading units?|kontraktgr\w+"
FILLER = rf"(?:[:() ]|\b(?:current|adjusted|new|old|neue?|alte?|series?|LEPOs?|{_SIZE})\b){{0,14}}"
_SIDE = rf"(?:\bLEPOs?\b{FILLER})?(?:{VERSION}{FILLER})?"
R_FACTOR = r"\bR ?-? ?Fa[ck]tor\b"
CLOSE = r"\b(?:clos(?:ing|e)(?: auction)? ?price|schluss\w*(?:preis|kurs))\b"
_WORDS_BEFORE_A_COLON = rf"(?:(?!{R_FACTOR}|{CLOSE}|[a-z]{{2}}\. |\b(?:is|will|last)\b)[^:]){{0,70}}?"
# Without a colon or a currency, a close is set apart from prose by the capitals of its name, or by the R behind it.
_CAPITALS = rf"(?: (?:of|der|von|(?!{R_FACTOR}|adjust|version|{CURRENCY}\b)(?-i:[A-ZÄÖÜ])[^\s:]*)){{1,6}}?"
_NAME_BEFORE_A_PRICE = (
    rf"{_CAPITALS}(?= \d+[.,]\d)"
    rf"|{_WORDS_BEFORE_A_COLON}(?<!{CURRENCY})(?= \d+[.,]\d+(?: {CURRENCY})? {R_FACTOR})"
)
SECTIONS = {
    "size": _SIZE,
    "price": r"settlement[- ]?pr\w+|abrechnungspreis\w*|fair values?",
    "strike": r"\bserie[sn]\b(?! with)|exerci[sc]e ?prices?|strikes?\b(?: prices?)?|(?:ausübungs|basis)preis\w*",
    "payment": r"equali[sz]ation|ausgleichszahlung\w*",
}
INTEREST = r"(?:open ?(?:interest|positions?)|OI\b|offene\w* position\w*)"
_NOT_ADJUSTED = (
    rf"(?:no|keine) (?:adjustments?|anpassung)|not (?:be )?adjusted|nicht angepasst|(?:no|zero|"
    rf"kein\w*) {INTEREST}"
)
_BECAUSE = rf"(?:,? (?:[a-zäöü]+ |0 ){{0,6}}{INTEREST})?"
_WORD = rf"(?!adjusted\b|{CODE}|(?:options?|futures?):)[^\s.(]+(?:\.\w[^\s(]*)?"
TYPE = r"dividend(?:en)?[- ]?futures?|total return futures?|option(?:s|en)?|futures?"

# Tried in this order at each place.
_FORMS = {
    "close": rf"{CLOSE}(?P<whose>(?P<name>{_NAME_BEFORE_A_PRICE})|{_WORDS_BEFORE_A_COLON})"
    rf"(?(name) |(?:: ?|(?<=price) |(?<=kurs) | (?={CURRENCY})))"
    rf"(?:(?P<unit>{CURRENCY}) ?)?(?P<quote>{_NUMBER})(?![:/]\d)"
    rf"(?: ?(?P<unit2>{CURRENCY}|euro|pence|p)\b)?",
    "r": rf"{R_FACTOR}(?:[^:=.]{{1,40}}?[:=] ?(?=\d+[.,]\d)| ?[:=]? ?)(?P<factor>{_NUMBER})(?! ?[:/*x×] ?\d)",
    "payment_row": rf"(?P<holder>{CODE}) (?P<month>{_EXPIRY}) (?P<at>{_NUMBER}) (?P<side>[CP])"
    rf" ?= ?(?P<sign>-?)(?P<sum>{_NUMBER})",
    "not_adjusted": rf"\b(?:{TYPE}):? (?P<after_its_type>{CODES})(?::| -)? (?:{_NOT_ADJUSTED})\b"
    rf"(?! (?:in|for|on|of|if|für) |:){_BECAUSE}"
    rf"|(?P<before_the_verb>{CODES})\)?(?::| -| (?:there will be|there is|gets?|has|have|is|are|will|wird|werden|hat)) "
    rf"(?:{_NOT_ADJUSTED})(?! (?:in|for) ){_BECAUSE}"
    rf"|\b(?:(?:no|keine) (?:adjustments?|anpassung)|(?:no|kein\w*) {INTEREST}(?= (?:in|for|on) ))"
    rf"(?::? {_WORD}){{0,14}}:? \(?(?P<after_the_words>{CODES}"
    rf"(?:\)?,? (?:and|or|und) (?:{_WORD} ){{1,4}}\(?{CODES}){{0,3}})"
    rf"(?:(?: {_WORD}){{0,3}} \((?P<in_brackets>{CODES}))?\)?{_BECAUSE}",
    "strikes": rf"(?P<old_strike>{_NUMBER}) (?P<old_version>{_SMALL})"
    rf" ?{ARROW} ?(?P<new_strike>{_NUMBER}) (?P<next_version>{_SMALL})",
    "expiry": rf"(?P<first_month>{_EXPIRY})(?P<more_years>{_MORE_YEARS})",
    "figure": rf"(?=LEPO|version|\d|{ARROW})(?P<before>{_SIDE})"
    rf"(?:(?:(?P<old>{_NUMBER})[. ]{{0,2}})?(?P<arrow>{ARROW})(?P<after>{FILLER}{_SIDE}))?(?P<new>{_NUMBER})",
    **{name: rf"(?:{words})" for name, words in SECTIONS.items()},
    "group": rf"\b(?P<type>{TYPE})\b"
    rf"(?: contracts?)?(?::? \(?(?P<members>{CODES}))?",
    "codes": CODES,
    "lepo": r"\bLEPOs?\b",
    "new_version": VERSION,  # behind a size
    "loose": ARROW,
}
ANY_FORM = lazy("|".join(f"(?P<{name}>{form})" for name, form in _FORMS.items()), re.IGNORECASE)
