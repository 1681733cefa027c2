"""Books with a column for each part of a series: exday's own layout, and Eurex Clearing's two."""

import datetime as dt

from exday.domain.rules.calendar import listed_expiry
from exday.domain.rules.holdings import Holding
from exday.readers.books.layout import Layout, Values
from exday.readers.formats.cells import Conventions, squeezed
from exday.readers.formats.dates import full_year

_SIDES = ("side", "buysell", "bs", "longshort", "ls", "direction", "kaufverkauf")
_OWN = (
    *(name for name in Holding._fields if name not in ("multiplier", "problem")),
    "quantity",
    "account",
    "long",
    "short",
)
_COLUMNS = {squeezed(name): name for name in _OWN} | {
    **dict.fromkeys(_SIDES, "side"),
    **dict.fromkeys(("code", "productid"), "product"),
    **dict.fromkeys(("callputflag", "putcall"), "call_put"),
    **dict.fromkeys(("position", "netlsbalance", "qty"), "quantity"),
    "expiryyear": "year",
    "expirymonth": "month",
    "expiryday": "day",
    "contractdate": "contract_date",
    "contractyear": "contract_year",
    "contractmonth": "contract_month",
    "versionnumber": "version",
    "exerciseprice": "strike",
    "instrumenttype": "instrument",
    "longbalance": "long",
    "shortbalance": "short",
    "settlementprice": "price",
}


def _holding(values: Values, conventions: Conventions) -> Values:
    if "flex" in values.pop("instrument", "").lower():
        values["flex"] = True
    year, month, day = (values.pop(key, None) for key in ("year", "month", "day"))
    contract_date, *contract_month = (
        values.pop(key, None) for key in ("contract_date", "contract_year", "contract_month")
    )
    if year is None and month is None:
        year, month = contract_month
    if contract_date or year is not None or month is not None:
        try:
            first = contract_date or dt.date(full_year(str(year)), month, day or 1)
        except (ValueError, TypeError, OverflowError):
            raise ValueError(
                f"the expiry has year {year}, month {month} and day {day}, which is no date"
            ) from None
        expiry = first.isoformat()[: 10 if contract_date or day else 7]
        values["expiry"] = expiry if values.get("flex") else listed_expiry(expiry)
    elif "expiry" in values and not values.get("flex"):
        values["expiry"] = conventions.listed(values["expiry"])
    return values


PLAIN = Layout("exday's", _COLUMNS, lambda headings: True, _holding, is_strict=True)
CLEARING = Layout("Eurex Clearing's", _COLUMNS, lambda headings: "productid" in headings, _holding)
