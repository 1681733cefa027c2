"""A worksheet for people to read: what several products have in common is told once."""

import datetime as dt
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from exday.domain.events import EVENTS, RANK
from exday.projections.views.formulas import Calculation
from exday.projections.views.worksheet import LifeEvent, ProductSheet, Worksheet


class LifeRow(NamedTuple):
    event: LifeEvent
    codes: list[str]


class SameSheet(NamedTuple):
    """Products whose calculation differs in nothing but the code."""

    product: ProductSheet
    codes: list[str]


def life_rows(sheet: Worksheet) -> list[LifeRow]:
    """Return the events of all products in business order, each with the products to which it happened."""
    rows: dict[tuple[LifeEvent, int | None], LifeRow] = {}
    for product in sheet.products:
        for event in product.events:
            rows.setdefault((event, event.entry), LifeRow(event, [])).codes.append(product.code)
    return sorted(
        rows.values(), key=lambda row: (row.event.date or dt.date.min, RANK[EVENTS[row.event.event]])
    )


def same_sheets(sheet: Worksheet) -> list[SameSheet]:
    groups: list[SameSheet] = []
    for product in sheet.products:
        alike = next((group for group in groups if _figures(group.product) == _figures(product)), None)
        if alike:
            alike.codes.append(product.code)
        else:
            groups.append(SameSheet(product, [product.code]))
    return groups


def _figures(product: ProductSheet) -> ProductSheet:
    return replace(product, code="", name=None, events=())


def factors_used(sheet: Worksheet) -> list[Decimal]:
    """Return each R by which a product is adjusted. While none is, return the share's."""
    factors = [product.r_factor for product in sheet.products if product.r_factor]
    return list(dict.fromkeys(factors or filter(None, [sheet.r_factor])))


def shared_calculation(sheet: Worksheet) -> Calculation | None:
    """Return how the share's R comes about, unless all products have an R of their own, as those of group IT21 do."""
    used = [product.calculation for product in sheet.products if product.calculation]
    is_for_a_basket = any(product.basket_before for product in sheet.products)  # their R rests on the share's
    if not used or is_for_a_basket or sheet.calculation in used:
        return sheet.calculation
    return None
