"""Companies' names, as they are compared: letter case, accents and legal form aside."""

import re
import unicodedata

# Legal forms, and what Eurex puts around a company in a product's name.
_NOT_PART_OF_A_NAME = re.compile(
    r"\b(?:ag|se|sa|sca|sas|spa|nv|plc|ltd|limited|inc|corp|corporation|oyj|ab|asa|as|kgaa|gmbh|co|und|and|the"
    r"|holdings?|hldg|group|opt(?:ions?)?(?: e)?|fut(?:ures?)?|e?trf|total return|div(?:idend)?|phy|on|mini"
    r"|weekly|gbx|usd)\b"
)
_LETTERS = str.maketrans({"ø": "o", "æ": "a", "ł": "l", ".": None, "'": None, "’": None})


def folded(text: str) -> str:
    """Return the text's words in a spelling in which Müller, MUELLER and muller are the same."""
    letters = text.casefold().translate(_LETTERS)
    if not letters.isascii():
        decomposed = unicodedata.normalize("NFKD", letters)
        letters = "".join(char for char in decomposed if not unicodedata.combining(char))
    without_umlauts = re.sub("(?<=[aou])e", "", letters)
    return " ".join(re.findall(r"[^\W_]+", without_umlauts))


def company_key(name: str) -> str:
    """Return the folded name, without its legal form and the words for a type of product."""
    return " ".join(_NOT_PART_OF_A_NAME.sub(" ", folded(name)).split())


def may_be_one_company(name: str, other_name: str) -> bool:
    """Return whether one name is the other, or a short form of it."""
    words, other_words = set(company_key(name).split()), set(company_key(other_name).split())
    if not words or not other_words:
        return False
    return words <= other_words or other_words <= words
