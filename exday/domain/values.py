"""Identifiers and amounts, checked once when they are made."""

import datetime as dt
import re
from decimal import Decimal
from enum import Enum, auto
from functools import lru_cache
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field

FIRST_DAY = dt.date(1990, 1, 1)
LAST_DAY = dt.date(2099, 12, 31)


class Frozen(BaseModel):
    """A value that never changes, and refuses keys that it does not know."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


@lru_cache(maxsize=65_536)
def checked_isin(text: str) -> str:
    """Return the text if it is an ISIN. Else raise a `ValueError` that says why not."""
    if not re.fullmatch("[A-Z]{2}[A-Z0-9]{10}", text):
        raise ValueError("an ISIN has two letters, nine letters or digits, and a check digit")
    wanted = check_digit(text[:11])
    if text[11] != wanted:
        raise ValueError(f"the check digit of this ISIN should be {wanted}; look for a typing error")
    return text


def check_digit(stem: str) -> str:
    """Return the digit that follows an ISIN's first eleven characters, by Luhn's rule with A as 10, B as 11 and so on.

    `python-stdnum` has this too, but importing it loads OpenSSL, which nearly every command would wait for.
    """
    digits = "".join(str(int(character, 36)) for character in stem)
    total = 0
    for place, digit in enumerate(reversed(digits)):
        weighted = int(digit) * 2 if place % 2 == 0 else int(digit)
        total += weighted // 10 + weighted % 10
    return str(-total % 10)


class Written(Enum):
    """How people write a value, where its Python type does not say it. The readers choose their parser by this."""

    CODE = auto()
    ISIN = auto()
    CURRENCY = auto()
    EXPIRY = auto()
    TEXT = auto()
    PRICE = auto()  # market data may leave it open
    STRIKE = auto()  # files give a future the strike 0
    COUNT = auto()


Positive = Annotated[Decimal, Field(gt=0)]
NotNegative = Annotated[Decimal, Field(ge=0)]
Price = Annotated[NotNegative, Written.PRICE]
SharePrice = Annotated[Positive, Written.PRICE]
Strike = Annotated[Positive, Written.STRIKE]
Count = Annotated[int, Field(ge=0), Written.COUNT]
Version = Annotated[int, Field(ge=0, le=999)]
Day = Annotated[dt.date, Field(ge=FIRST_DAY, le=LAST_DAY)]
Isin = Annotated[str, AfterValidator(checked_isin), Written.ISIN]
Code = Annotated[str, Field(pattern=r"^[A-Z0-9]{1,10}$"), Written.CODE]
Currency = Annotated[str, Field(pattern=r"^[A-Z]{3}$"), Written.CURRENCY]
Expiry = Annotated[str, Field(pattern=r"^\d{4}-\d{2}(-\d{2})?$"), Written.EXPIRY]
Text = Annotated[str, Field(min_length=1, max_length=200), Written.TEXT]
Reason = Annotated[str, Field(min_length=1, max_length=1_000), Written.TEXT]
