"""What the simulated exchange publishes, in Eurex's layouts. Notices and open interest come as facts."""

import datetime as dt
from dataclasses import dataclass, field, replace
from decimal import Decimal
from random import Random

from tests.exchange.arithmetic import rounded
from tests.exchange.truth import Action, Day

_TITLES = {
    "special_dividend": "Special Dividend",
    "capital_repayment": "Capital Repayment",
    "split": "Stock Split",
    "consolidation": "Share Consolidation",
    "bonus_issue": "Bonus Issue",
    "rights_issue": "Rights Issue",
}
_PROSE = {
    "special_dividend": "pays a special dividend of EUR {amount} per share",
    "capital_repayment": "makes a capital repayment of EUR {amount} per share",
    "split": "splits its shares. Each share is split into {new_shares} shares",
    "consolidation": "gives {new_shares} new shares for every {old_shares} existing shares",
    "bonus_issue": "gives {bonus_shares} bonus share for every {held_shares} shares held",
    "rights_issue": "offers {offered_shares} new shares for every {held_shares} shares held, "
    "at a subscription price of EUR {subscription_price}",
}


@dataclass(frozen=True, eq=False)
class File:
    """`shows` has each size that it prints, as (day, code, version). `content` is a text, or a dict of facts."""

    kind: str  # notice, cancellation, page, list, prices or interest
    date: dt.date
    content: str | dict = field(repr=False)
    action: Action | None = field(default=None, repr=False)
    shows: frozenset[tuple[dt.date, str, int]] = field(default=frozenset(), repr=False)

    @property
    def name(self):
        company = f"-{self.action.company.split()[0]}" if self.action else ""
        return f"{self.kind}-{self.date}{company}"


def published(exchange, seed):
    """Return every file of the five years, in the order of their days."""
    rng, files = Random(f"files {seed}"), []
    for action in exchange.actions:
        files.append(notice(action))
        files.append(cancellation(action) if action.cancelled else result_page(action))
    last_listing = [day for day in exchange.days if day.occasion == "listing"][-1]
    for day in exchange.days:
        if day is last_listing:
            files += whole_night(day)
        elif day is not exchange.days[-1]:  # a law records that night
            files += _files_of(day, rng)
    return sorted(files, key=lambda file: file.date)


def whole_night(day):
    return [whole_list(day, with_sizes=True), price_file(day), open_interest(day)]


def _files_of(day, rng):
    with_sizes = rng.random() < 0.6
    if day.occasion == "listing":
        yield whole_list(day, with_sizes)
        if not with_sizes or rng.random() < 0.3:
            yield price_file(day)
        if rng.random() < 0.7:
            yield open_interest(day, nearest_month_only=rng.random() < 0.25)
    if day.occasion == "cum":
        yield open_interest(day)
    if day.occasion == "ex" or (day.occasion == "cum" and rng.random() < 0.5):
        yield price_file(day)
    if day.occasion in ("announcement", "ordinary") and rng.random() < 0.35:
        # These mostly repeat the files before them, and a ledger does not load such repeats.
        yield from rng.sample([whole_list(day, with_sizes), price_file(day), open_interest(day)], 2)
    if day.occasion in ("cum", "ex") and rng.random() < 0.15:
        yield whole_list(day, with_sizes)


def notice(action):
    values = {"kind": action.kind, "underlying": action.isin, "ex_date": action.ex_date, **action.terms}
    values |= {"announced": action.announced, "company": action.company}
    if action.new_isin:
        values |= {"new_underlying": action.new_isin, "new_product_isins": {action.option: action.new_isin}}
    if action.successor:
        successor = {"type": "future", "code": action.successor.code, "replaces": [action.forerunner]}
        values["successors"] = [successor | {"contract_size": action.successor.share.standard_size}]
    return File("notice", action.announced, {"action": [values]}, action)


def cancellation(action):
    values = {"action": action.id, "date": action.cancelled}
    return File("cancellation", action.cancelled, {"cancellation": [values]}, action)


def result_page(action):
    prose = _PROSE[action.kind].format(**action.terms)
    if "regular_dividend" in action.terms:
        prose += f", beside a regular dividend of EUR {action.terms['regular_dividend']} per share"
    lines = [
        "Corporate actions",
        f"{action.ex_date:%b %d, %Y}",
        f"{action.company}: {_TITLES[action.kind]}",
        f"{action.company} (ISIN {action.isin}) {prose}.",
        "Adjustment result",
        f"Closing price {action.company}: EUR {action.close}",
        f"R-Factor: {action.r}",
    ]
    shows = set()
    for old in action.before:
        if new := action.after.get(old.code):
            lines += _option_result(old, new) if old.type == "option" else _future_result(old, new, action.r)
            shows |= {(action.last_cum_day, old.code, version) for version in old.sizes}
            shows |= {(action.ex_date, new.code, version) for version in new.sizes}
        elif old.status == "active":
            lines += ["", f"No adjustment in {old.type.title()}s {old.code} due to no open interest."]
    return File("page", action.last_cum_day, "\n".join([*lines, ""]), action, frozenset(shows))


def _option_result(old, new):
    yield from ("", f"Option: {old.code}", "Adjusted exercise prices.")
    for version, strike in old.strikes.items():
        yield f"{strike * 100:.0f} {version} -> {new.strikes[version + 1] * 100:.0f} {version + 1}"
    yield "Adjusted contract sizes."
    for version, size in old.sizes.items():
        yield f"Version {version} {size:.4f} -> Version {version + 1} {new.sizes[version + 1]:.4f}"


def _future_result(old, new, r):
    yield from ("", f"Future: {old.code}", "Adjusted settlement price.")
    for year, contracts in old.open_interest.items():
        if contracts:
            price = _future_price(old, year)
            yield f"DEC{year % 100}: {price} -> {rounded(price * r, 4)}"
    yield f"Adjusted contract size: {old.sizes[0]:.4f} -> {new.sizes[0]:.4f}"


def _future_price(future, year):
    return future.share.close + Decimal("0.0317") * (year - 2021)


def whole_list(day, with_sizes):
    columns = ["PRODUCT_ID", "PRODUCT_TYPE", "PRODUCT_NAME", "CURRENCY", "PRODUCT_ISIN", "UNDERLYING_ISIN"]
    rows = [[*columns, "CONTRACT_SIZE"]]
    for code, product in day.products.items():
        product_type = {"future": "FSTK", "option": "OSTK"}[product.type]
        share = product.share
        rows.append([code, product_type, share.company, "EUR", product.isin, share.isin, product.sizes[0]])
    shows = frozenset((day.date, code, 0) for code in day.products)
    if not with_sizes:
        rows, shows = [row[: len(columns)] for row in rows], frozenset()
    return File("list", day.date, "".join(";".join(map(str, row)) + "\n" for row in rows), shows=shows)


def price_file(day):
    lines, shows = [], set()
    for code, product in day.products.items():
        if not product.open_interest:
            continue  # all its months have expired
        lines.append(f"P;{code};0.0001;0.0001;EUR;F")
        for year in product.open_interest:
            lines.append(f"E;{year % 100};12;{year % 100};12;20;{product.share.close}")
            if product.type == "future":
                lines.append(f"S;;0;0;A;{product.sizes[0]};C;;;N;{_future_price(product, year)};0;0")
            for version, strike in product.strikes.items():
                lines.append(f"S;C;{strike};{version};A;{product.sizes[version]};P;A;;N;2.50;0;0")
        shows |= {(day.date, code, version) for version in product.sizes}
    series = sum(line.startswith("S;") for line in lines)
    lines.append(f"*EOF*;P;{series};{day.date:%Y%m%d};X\n")
    return File("prices", day.date, "\n".join(lines), shows=frozenset(shows))


def open_interest(day, nearest_month_only=False):
    """Return a report by month for futures, and for the whole product where it has no months."""
    rows = []
    for code, product in day.products.items():
        row = {"date": day.date, "product": code}
        if product.type == "option" or not product.open_interest:
            rows.append(row | {"open_interest": sum(product.open_interest.values())})
            continue
        years = sorted(product.open_interest)
        for year in years[:1] if nearest_month_only else years:
            rows.append(row | {"expiry": f"{year}-12", "open_interest": product.open_interest[year]})
    return File("interest", day.date, {"series": rows})


def with_only(day: Day, products):
    """Return the day as a file would show it that has only these products."""
    return replace(day, products={product.code: product for product in products})
