"""DEGIRO's portfolio, in the languages of its sites. The series is in the product's name."""

import re
from decimal import Decimal

from exday.domain.rules.calendar import listed_expiry
from exday.readers.books.layout import Layout, PassedOver, Values
from exday.readers.formats.cells import Conventions, squeezed

_OPTION = re.compile(r"([A-Z0-9]{2,5}) ([CP]) ?(\d{1,9}(?:[.,]\d{1,4})?) (\d\d?[A-ZÄ]{3}\d\d)", re.IGNORECASE)
_ISIN_HEADINGS = {
    squeezed(f"{word}/ISIN")
    for word in ("Symbol", "Symbool", "Symbole", "Símbolo", "Simbolo", "Ticker", "Codice", "Code")
}
_PRODUCT = "Product Produkt Producto Produit Prodotto Produto"
_QUANTITY = "Amount Quantity Anzahl Aantal Cantidad Quantité Quantità Quantidade Quant. Antal Suma Ilość Množství Počet"


def _holding(values: Values, conventions: Conventions) -> Values:
    name = _OPTION.fullmatch(values.get("symbol", ""))
    if name is None:
        raise PassedOver("other assets")
    # Euronext's names look alike. Eurex's series have German ISINs.
    if not values.get("isin", "DE").upper().startswith("DE"):
        raise PassedOver("other exchanges")
    return {
        "product": name[1].upper(),
        "call_put": name[2].upper(),
        "strike": Decimal(name[3].replace(",", ".")),
        "expiry": listed_expiry(conventions.date(name[4]).isoformat()),
    }


DEGIRO = Layout(
    "DEGIRO's",
    {
        **dict.fromkeys(map(squeezed, _PRODUCT.split()), "symbol"),
        **dict.fromkeys([*_ISIN_HEADINGS, "codice"], "isin"),
        **dict.fromkeys(map(squeezed, _QUANTITY.split()), "quantity"),
    },
    lambda headings: not headings.isdisjoint(_ISIN_HEADINGS) or {"prodotto", "codice"} <= headings,
    _holding,
    needs=("symbol",),
    has_versions=False,
)
