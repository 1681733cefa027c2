"""The simulated exchange's own sums, written from the manual's formulas."""

import datetime as dt
from decimal import ROUND_HALF_UP, Decimal

WHOLE_SHARES_FROM = dt.date(2025, 11, 14)


def rounded(value, places):
    return Decimal(value).quantize(Decimal(10) ** -places, ROUND_HALF_UP)


def r_factor(kind, terms, close):
    term = {name: Decimal(value) for name, value in terms.items()}
    if kind in ("special_dividend", "capital_repayment"):
        cum = close - term.get("regular_dividend", 0)
        exact = (cum - term["amount"]) / cum
    elif kind in ("split", "consolidation"):
        exact = term["old_shares"] / term["new_shares"]
    elif kind == "bonus_issue":
        exact = term["held_shares"] / (term["held_shares"] + term["bonus_shares"])
    else:
        held, offered = term["held_shares"], term["offered_shares"]
        exact = (held * close + offered * term["subscription_price"]) / ((held + offered) * close)
    return rounded(exact, 8)


def adjusted_size(size, r, product_type, ex_date):
    is_in_whole_shares = product_type == "option" and ex_date >= WHOLE_SHARES_FROM
    return rounded(size / r, 0 if is_in_whole_shares else 4)
