"""The rules that a worksheet cites, in words, each with its mark: stated, derived or ours."""

from dataclasses import dataclass, replace
from decimal import Decimal

from exday.domain.actions.catalogue import FORMULAS
from exday.domain.actions.kinds import Formula
from exday.domain.rules.adjusting import Adjustment
from exday.domain.rules.factor import IT21_R_PLACES, R_PLACES, Factor

_OF_NO_KIND = (
    Formula("cash_and_consolidation", "S3 / S2 × old_shares / new_shares", "derived"),
    Formula("cash_per_new_share", "old_shares / new_shares − amount / S2", "derived"),
    Formula("steps", "the product of the steps' factors", "derived"),
    Formula("basket_future", "1 − weight × payout / basket", "derived from one action"),
    Formula("published", "as published by Eurex", "stated"),
)
_FORMULAS = FORMULAS | {formula.rule: formula for formula in _OF_NO_KIND}
_MEANINGS = {
    "S1": "closing price",
    "S2": "S1 − regular_dividend",
    "S3": "S2 − amount",
    "cum": "the share's closing price, less a regular dividend",
    "payout": "cum × (1 − the share's R), apart from any change in the number of shares",
    "weight": "of the share in the basket",
    "basket": "the basket's closing price",
}
_IT21_MEANINGS = {**_MEANINGS, "S1": "official price", "S2": "S1; no regular dividend is deducted"}
_CASH = (
    "amount",
    "regular_dividend",
    "subscription_price",
    "dividend_disadvantage",
    "bidder_price",
    "distributed_price",
)


@dataclass(frozen=True)
class Figure:
    name: str
    value: Decimal
    meaning: str


@dataclass(frozen=True)
class Calculation:
    """How R came about. A term of the formula that is not among the figures is 0."""

    r_factor: Decimal
    formula: str
    mark: str
    rounding: str
    figures: tuple[Figure, ...]
    published: bool
    from_terms: Decimal | None
    steps: tuple["Calculation", ...] = ()


def _step(factor: Factor, number: int) -> Calculation:
    """Return the calculation of one step. A later step starts from the price that the one before leaves."""
    step = calculation(factor)
    figures = []
    for figure in step.figures:
        if figure.name == "S1" and number > 1:
            figure = replace(figure, meaning=f"S2 of step {number - 1} × R{number - 1}")
        figures.append(figure)
    return replace(step, rounding="not rounded", figures=tuple(figures))


def calculation(factor: Factor) -> Calculation:
    _, formula, mark = _FORMULAS[factor.rule]
    meanings = dict.fromkeys(_CASH, "in the share's currency")
    meanings |= _IT21_MEANINGS if factor.it21 else _MEANINGS
    places = IT21_R_PLACES if factor.it21 else R_PLACES
    return Calculation(
        r_factor=factor.r,
        formula=" × ".join(factor.figures) if factor.steps else formula,
        mark=mark,
        rounding="not rounded again" if factor.rule == "published" else f"{places} places, half up",
        figures=tuple(Figure(name, value, meanings.get(name, "")) for name, value in factor.figures.items()),
        published=factor.published,
        from_terms=factor.from_terms,
        steps=tuple(_step(step, number) for number, step in enumerate(factor.steps, 1)),
    )


def value_rule(price: Decimal, *, less_dividend: bool) -> str:
    """Return how a contract's value before and after comes about."""
    what = "the share's price less the regular dividend" if less_dividend else "the share's price"
    return f"value = size × {price:f}, {what} on the last cum day; new value = new size × {price:f} × R"


def rules(adjustment: Adjustment, *, lepo: bool, flex: bool) -> tuple[str, ...]:
    """Return the rules by which a product's size, strikes and prices are adjusted."""
    if adjustment.keeps_price:
        return (
            "size = size / R, where R leaves out any cash (stated for one action)",
            "the price is a spread, and stays (ours)",
        )
    size = f"{adjustment.size_places} places" if adjustment.size_places else "whole shares"
    lines = [f"size = size / R, {size} (stated)"]
    if adjustment.strike_places is None:
        lines.append(f"price = price × R, {adjustment.price_places} places (stated; places derived)")
        return (*lines, "a series' value = size × price")
    flexible = ", flexible series 4" if flex else ""
    lines.append(f"strike = strike × R, {adjustment.strike_places} places{flexible} (stated; places derived)")
    lines.append(
        f"version = version + 1 (stated); price = price × R, {adjustment.price_places} places (ours)"
    )
    if lepo:
        lines.append(
            "LEPO size = size × (cum − strike) / (cum × R to 8 places − strike), "
            f"where cum is {adjustment.cum}, the close less any regular dividend (derived)"
        )
    if adjustment.equalization_places is not None:
        lines.append(
            f"equalization = price × (new size × R − old size), {adjustment.equalization_places} places; "
            "the holder pays when it is positive (derived, roughly)"
        )
    return (*lines, "a series' value = size × strike")
