"""Which of a result's closes and factors are the share's. The page's other figures check them."""

from collections.abc import Callable, Collection
from decimal import Decimal
from fractions import Fraction

from exday.domain.companies import may_be_one_company
from exday.domain.facts.lists import Action
from exday.domain.facts.page import Page, Price, Quotation, Results, Strike, is_like_price
from exday.domain.rounding import EXACT, from_fraction, places_of, trimmed


def _fits(r: Decimal, results: Results, baskets: Collection[str]) -> list[bool]:
    """Return, for each pair of an old and a new figure, whether R leads from the one to the other."""
    factor = Fraction(r)
    pairs = [(s.codes, Fraction(s.old) / factor, s.new) for s in results.sizes if s.old and not s.lepo]
    moved: list[Price | Strike] = [*results.prices, *results.strikes]
    pairs += [(p.codes, Fraction(p.old) * factor, p.new) for p in moved if p.old]
    return [
        from_fraction(exact, min(places_of(trimmed(new)), 8)) == new
        for codes, exact, new in pairs
        if not set(codes).intersection(baskets)
    ]


def shares_factor(
    results: Results, baskets: Collection[str], warn: Callable[[str], None]
) -> Quotation | None:
    """Return the R that fits most figures. A basket's future or a total return future may have its own beside it."""
    quotes = {quote.value: quote for quote in results.r_factors}
    fits = {r: _fits(r, results, baskets) for r in quotes}
    if not quotes:
        return None
    most_fits = max(map(sum, fits.values()))
    best = [r for r in quotes if sum(fits[r]) == most_fits]
    if len(best) > 1:
        factors = ", ".join(map(str, best))
        warn(f"it has several factors ({factors}), and none is taken. Give the share's r_factor")
        return None
    (r,) = best
    if len(fits[r]) > 1 and most_fits == 0:
        warn(f"its R {r:f} fits none of its other figures, and is not taken")
        return None
    return quotes[r]


def closes_of(page: Page, action: Action) -> tuple[Quotation | None, list[Quotation]]:
    """Return the share's close, and those of a bidder, a distributed company or a basket."""
    closes = list({close.value: close for close in page.results.closes}.values())
    candidates = _maybe_the_shares(closes, page, action)
    if len(candidates) != 1:
        return None, closes
    return candidates[0], [close for close in closes if close != candidates[0]]


def _maybe_the_shares(closes: list[Quotation], page: Page, action: Action) -> list[Quotation]:
    company = page.head.company or action.company or ""
    others_prices = (action.bidder_price, action.distributed_price)
    closes = [c for c in closes if "basket" not in c.whose.lower() and c.value not in others_prices]
    named = [c for c in closes if c.whose in page.codes or may_be_one_company(c.whose, company)]
    if named:
        return named
    if action.kind == "share_exchange":
        return [close for close in closes if _is_near_a_future(close, page.results)]
    if action.kind == "spin_off":
        return [close for close in closes if _is_near_a_future(close, page.results) or not close.whose]
    return closes


def _is_near_a_future(close: Quotation, results: Results) -> bool:
    """Return whether a future settled within two percent of this close, as one on that share does."""
    old_prices = [Fraction(price.old) for price in results.prices if price.old]
    return any(abs(Fraction(close.value) / old - 1) < Fraction(1, 50) for old in old_prices)


def currency_of(close: Quotation, results: Results) -> str | None:
    """Return a close's currency. Eurex writes GBP before pence; None if the futures' prices speak against that."""
    if close.currency != "GBP":
        return close.currency
    in_pence = EXACT.multiply(close.value, 100)
    if any(price.old and is_like_price(price.old, in_pence) for price in results.prices):
        return None
    return "GBX"
