"""What the headings and labels so far say of the next figure: what it is, and for which products and months."""

import re

from exday.domain.state import ProductType
from exday.readers.eurex.patterns import lazy
from exday.readers.eurex.results.tokens import Token, Unread
from exday.readers.eurex.terms.prose import codes_within
from exday.readers.formats.dates import parse_expiry

_MAX_YEARS_APART = 10
_MAX_EARLIER_MONTHS = 50
_TYPES: dict[str, ProductType] = {
    "div": "dividend_future",
    "tot": "total_return_future",
    "opt": "option",
    "fut": "future",
}
_BEFORE_A_HEADING = lazy(r"adjust|angepasst|neue|new|: $|^$|for (?:\w+ )?$")


class Headings:
    """A result has two levels of headings.

    A group, such as "Option: GLEN", heads all figures of its products. Within it, a section, such as "Adjusted
    contract size", says what its figures are. A section is for the group's products, unless it names its own.
    """

    def __init__(self) -> None:
        self.types: dict[str, ProductType] = {}  # by code, as the headings give them
        self.group: tuple[str, ...] = ()
        self.section: str | None = None  # one of `forms.SECTIONS`
        self.codes: tuple[str, ...] = ()  # those that the next figure is for
        self.are_codes_inherited = False  # from the group, and not named beside the figure's own heading
        self.months: list[str] = []
        self.is_lepo = False
        self._in_heading = False  # no figure has followed the section's words yet
        self._type_of_next_codes: ProductType | None = None  # from a bare "Options"

    @property
    def is_under_a_future(self) -> bool:
        """Return whether the group, such as "Future: GLEF", is a future's."""
        return any(self.types.get(code, "option") != "option" for code in self.group)

    def take_section(self, token: Token, *, follows_codes: bool, is_in_the_result: bool) -> None:
        lead = token.text_before(25).lower()
        may_open_a_result = token.form == "price" or _BEFORE_A_HEADING.search(lead)
        if "standard" in lead or not (is_in_the_result or may_open_a_result):
            self.section = None  # a word of the prose
            return
        goes_on = self._in_heading and self.section == token.form
        if not (goes_on or follows_codes):
            self.codes = self.group
            self.are_codes_inherited = True
        self.section = token.form
        self._in_heading = True
        self.months = []

    def take_group(self, token: Token) -> None:
        """Take a type of product, with the codes that may follow it. Within a section's words it opens no group."""
        codes = codes_within(token["members"])
        product_type: ProductType | None = _TYPES[token["type"][:3].lower()]
        if "/" in (token.text_before(1), token.text_after(1)):
            product_type = None  # "Options/Futures" gives no product its type
        if not self._in_heading or ":" in token[0]:
            self.group = self.codes = codes
        if codes:
            self._name(codes, product_type)
            self.are_codes_inherited = codes == self.group
        else:
            self._type_of_next_codes = product_type

    def take_codes(self, token: Token) -> None:
        if codes := codes_within(token[0]):
            self._name(codes, self._type_of_next_codes if self._in_heading else None)
            self.are_codes_inherited = False

    def _name(self, codes: tuple[str, ...], product_type: ProductType | None) -> None:
        self.codes = codes
        self.months = []
        self._type_of_next_codes = None
        if product_type:
            self.types |= dict.fromkeys(codes, product_type)

    def take_lepo(self) -> None:
        self.is_lepo = self._in_heading

    def take_months(self, token: Token) -> None:
        """Take a month, with its further years as in DEC22/23/24."""
        first = parse_expiry(token["first_month"], lambda: None)
        first_year, month = int(first[:4]), first[4:]
        years = [2000 + int(year[-2:]) for year in re.findall(r"\d+", token["more_years"])]
        if not all(0 < year - first_year <= _MAX_YEARS_APART for year in years):
            self.section = None  # so that the row's prices are unread too
            self.months = []
            raise Unread
        self.months = [*self.months[-_MAX_EARLIER_MONTHS:], first, *(f"{year}{month}" for year in years)]

    def after_a_figure(self) -> None:
        """Forget what holds for one figure only. The section and the codes go on."""
        self._in_heading = False
        self.is_lepo = False
        self.months = []

    def end_group(self) -> None:
        if self.are_codes_inherited:
            self.codes = ()
        self.group = ()

    def forget_products(self) -> None:
        self.group = self.codes = ()
        self._type_of_next_codes = None
