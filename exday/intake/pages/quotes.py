"""Which of a result's closes and factors are the share's. The page's other figures check them."""

from collections.abc import Callable, Collection
from decimal import Decimal
from fractions import Fraction

from exday.domain.companies import may_be_one_company
from exday.domain.facts.lists import Action
from exday.domain.facts.page import Page, Price, Quotation, Results, Strike
from exday.domain.rounding import EXACT, from_fraction, places_of, trimmed


def _fits(r: Decimal, results: Results, baskets: Collection[str]) -> list[bool]:
    """For each pair of an old and a new figure, whether R leads from the one to the other."""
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
    """A basket's future or a total return future may have its own R beside it."""
    quotes = {quote.value: quote for quote in results.r_factors}
    fits = {r: _fits(r, results, baskets) for r in quotes}
    best = [r for r in quotes if sum(fits[r]) == max(map(sum, fits.values()))]
    if len(best) > 1:
        warn(
            f"it has several factors ({', '.join(map(str, best))}), and none is taken. Give the share's r_factor"
        )
    elif best and len(fits[best[0]]) > 1 and not any(fits[best[0]]):
        warn(f"its R {best[0]:f} fits none of its other figures, and is not taken")
    elif best:
        return quotes[best[0]]
    return None


def is_like_price(a: Decimal, b: Decimal) -> bool:
    return max(a, b) < EXACT.multiply(min(a, b), 2)


def closes_of(page: Page, action: Action) -> tuple[Quotation | None, list[Quotation]]:
    """The share's own close, and those of a bidder, a distributed company or a basket."""
    quotes = list({quote.value: quote for quote in page.results.closes}.values())
    company = page.head.company or action.company or ""
    rest = [
        q
        for q in quotes
        if "basket" not in q.whose.lower() and q.value not in (action.bidder_price, action.distributed_price)
    ]
    named = [q for q in rest if q.whose in page.codes or may_be_one_company(q.whose, company)]
    if named:
        own = named
    elif action.kind in ("share_exchange", "spin_off"):
        futures = [price.old for price in page.results.prices if price.old]
        # A future settles within a few percent of its own share.
        own = [
            q
            for q in rest
            if any(abs(Fraction(q.value) / Fraction(old) - 1) < Fraction(1, 50) for old in futures)
            or (not q.whose and action.kind == "spin_off")
        ]
    else:
        own = rest
    return (own[0], [q for q in quotes if q != own[0]]) if len(own) == 1 else (None, quotes)


def currency_of(quote: Quotation, results: Results) -> str | None:
    """Eurex writes GBP before prices in pence. None if the futures' prices speak against that."""
    if quote.currency != "GBP":
        return quote.currency
    in_pence = EXACT.multiply(quote.value, 100)
    return (
        None if any(price.old and is_like_price(price.old, in_pence) for price in results.prices) else "GBX"
    )
