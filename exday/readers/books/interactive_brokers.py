"""Interactive Brokers' Flex statements, as CSV with sections or as XML."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from decimal import Decimal

from exday.domain.errors import quoted
from exday.domain.rounding import EXACT
from exday.domain.rules.calendar import listed_expiry
from exday.readers.books.layout import Layout, PassedOver, Values
from exday.readers.formats.cells import Conventions, squeezed
from exday.readers.formats.document import ReadOptions, refuse
from exday.readers.formats.grid import Grid

MAX_DEPTH = 20

_EXCHANGES = ("EUREX", "DTB", "SOFFEX")
# P BMW  20221216 72 M; earlier C IFX  DEC 22  3600, with the strike in cents. An adjusted class is BMW.1
_SYMBOL = re.compile(
    r"(?:(?P<side>[CP]) )?(?P<code>[A-Z0-9]{2,5})(?P<adjusted>\.\d\d?)? (?:(?P<day>\d{8})|"
    r"(?P<month>[A-Z]{3} \d\d))(?: (?P<strike>\d{1,9}(?:\.\d{1,6})?))?(?: [A-Z])?"
)
_COLUMNS = {
    **dict.fromkeys(("assetclass", "assetcategory"), "asset"),
    **dict.fromkeys(("quantity", "position"), "quantity"),
    **dict.fromkeys(("clientaccountid", "accountid"), "account"),
    "symbol": "symbol",
    "listingexchange": "exchange",
    "multiplier": "multiplier",
    "strike": "strike",
    "expiry": "last_day",
    "putcall": "call_put",
    "side": "side",
    "levelofdetail": "detail",
    "reportdate": "report_date",
    "opendatetime": "opened",
}
_TELLING = {
    "assetclass",
    "assetcategory",
    "listingexchange",
    "underlyingsymbol",
    "clientaccountid",
    "currencyprimary",
    "conid",
}
HEADINGS = {*_COLUMNS, *_TELLING, "description", "accountalias", "fromdate", "todate"}
# Trades, transfers and corporate actions have a symbol and a quantity too.
_OTHER_SECTIONS = {
    "tradedate",
    "tradeprice",
    "tradeid",
    "buysell",
    "transactiontype",
    "transactionid",
    "datetime",
    "date",
    "type",
    "proceeds",
    "direction",
    "exdate",
}
_HEADING = re.compile(r"[A-Za-z][A-Za-z/()%&. -]*")


def is_header(cells: list[str]) -> bool:
    """A section's header has only words, some in mixed case."""
    names = [cell.strip() for cell in cells if cell.strip()]
    if not (names and all(map(_HEADING.fullmatch, names))) or names[0] == "DATA":
        return False
    known = {squeezed(name) for name in names} & HEADINGS
    return names[0] == "HEADER" or len(known) >= min(2, len(names))


def is_activity_statement(start: list[str]) -> bool:
    """Each of its rows starts with its section's name and the word Header or Data."""
    return any(
        re.match(r'"?[^,]{3,60}"?,"?Header"?,"?(?:Field Name|DataDiscriminator|Feldname)', line)
        for line in start
    )


def holds_positions(headings: set[str]) -> bool:
    return (
        "symbol" in headings and bool(headings & {"quantity", "position"}) and not headings & _OTHER_SECTIONS
    )


def _holding(values: Values, conventions: Conventions) -> Values:
    symbol = _SYMBOL.fullmatch(values.get("symbol", "").upper())
    asset = values.get("asset", "").upper()
    if asset not in ("OPT", "FUT") and (symbol is None or asset == "FOP"):
        raise PassedOver("other assets")
    if values.get("exchange", "EUREX" if symbol else "").upper() not in _EXCHANGES:
        raise PassedOver("other exchanges")
    if symbol is None or bool(symbol["side"]) != bool(symbol["strike"]):
        raise ValueError(
            f"the symbol {quoted(values.get('symbol'))} is not of a known form, such as 'P BMW  20221216 72 M'"
        )
    if symbol["adjusted"] and "multiplier" not in values:
        raise ValueError(
            f"{quoted(values['symbol'])} is adjusted, and only its size tells its version. Export Multiplier too"
        )
    strike = symbol["strike"] and EXACT.scaleb(Decimal(symbol["strike"]), 0 if symbol["day"] else -2)
    if values.get("call_put", symbol["side"]) != symbol["side"] or (
        symbol["day"] and values.get("strike", strike) != strike
    ):
        raise ValueError(
            f"the symbol {quoted(values['symbol'])} contradicts the columns for the strike or put and call"
        )
    expiry = conventions.expiry(symbol["day"] or symbol["month"])
    if not symbol["day"] and "last_day" in values:
        # The user's setting decides the order of day and month; the symbol's month settles it.
        for order in ("dmy", "mdy"):
            with suppress(ValueError):
                day = Conventions(ReadOptions(date_order=order)).date(values["last_day"]).isoformat()
                expiry = day if day.startswith(expiry) else expiry
    return {
        "product": symbol["code"],
        "expiry": listed_expiry(expiry),
        "call_put": symbol["side"],
        "strike": values.get("strike", strike),
        "multiplier": values.get("multiplier"),
    }


INTERACTIVE_BROKERS = Layout(
    "Interactive Brokers'",
    _COLUMNS,
    lambda headings: (
        not headings.isdisjoint(_TELLING) and "product" not in headings and "productid" not in headings
    ),
    _holding,
    needs=("symbol",),
    has_sections=True,
    has_versions=False,
)


def is_xml(start: str) -> bool:
    return start.lstrip().startswith("<")


def xml_grid(name: str, lines: Callable[[], Iterable[str]]) -> Grid:
    """Return the open positions as rows, under the attributes of the first."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import DefusedXMLParser, ParseError

    def positions() -> Iterator[dict[str, str]]:
        target = _Positions(name)
        parser = DefusedXMLParser(target=target, forbid_dtd=True)
        try:
            for line in lines():
                parser.feed(line)
                yield from target.found
                target.found.clear()
            parser.close()
        except DefusedXmlException:
            refuse(
                name,
                "declares entities or refers to other files, which exday refuses. Export the statement again.",
            )
        except ParseError as error:
            refuse(name, f"is no valid XML: {error}. Export the statement again.")

    header = list(dict.fromkeys(key for position in positions() for key in position))
    if not header:
        refuse(
            name, "is XML without an OpenPosition. Export a Flex statement with the section Open Positions."
        )

    def rows() -> Iterator[tuple[int, list[str]]]:
        return enumerate(([position.get(key, "") for key in header] for position in positions()), 1)

    return Grid(rows, header, 0, ",", unit="position")


class _Positions:
    """A target for the parser's events, so that no tree is built."""

    def __init__(self, name: str) -> None:
        self.name, self.depth = name, 0
        self.to_date: str | None = None
        self.found: list[dict[str, str]] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        if self.depth > MAX_DEPTH or len(attributes) > 500:
            refuse(
                self.name,
                f"nests more than {MAX_DEPTH} deep, or has more than 500 attributes in an element.",
            )
        if tag == "FlexStatement":
            self.to_date = attributes.get("toDate")
        elif tag == "OpenPosition":
            day = attributes.get("reportDate") or self.to_date
            self.found.append(attributes | {"reportDate": day} if day else attributes)

    def end(self, tag: str) -> None:
        self.depth -= 1

    def close(self) -> None:
        pass
