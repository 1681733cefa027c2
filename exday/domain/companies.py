"""Companies' names, as they are compared: letter case, accents and legal form aside."""

import re
import unicodedata

# Legal forms, and what Eurex puts around a company in a product's name.
_NO_NAME = re.compile(
    r"\b(?:ag|se|sa|sca|sas|spa|nv|plc|ltd|limited|inc|corp|corporation|oyj|ab|asa|as|kgaa|gmbh|co|und|and|the"
    r"|holdings?|hldg|group|opt(?:ions?)?(?: e)?|fut(?:ures?)?|e?trf|total return|div(?:idend)?|phy|on|mini"
    r"|weekly|gbx|usd)\b"
)
_LETTERS = str.maketrans({"ø": "o", "æ": "a", "ł": "l", ".": None, "'": None, "’": None})


def folded(text: str) -> str:
    """Müller, MUELLER and muller become the same."""
    plain = unicodedata.normalize("NFKD", text.casefold().translate(_LETTERS))
    plain = "".join(char for char in plain if not unicodedata.combining(char))
    return " ".join(re.findall(r"[^\W_]+", re.sub("(?<=[aou])e", "", plain)))


def company_key(name: str) -> str:
    return " ".join(_NO_NAME.sub(" ", folded(name)).split())


def may_be_one_company(a: str, b: str) -> bool:
    """Whether one name is the other, or a short form of it."""
    first, second = set(company_key(a).split()), set(company_key(b).split())
    return bool(first and second) and (first <= second or second <= first)
