"""An empty facts file for one kind of action, and what each of its keys means."""

from typing import get_args

from exday.domain.errors import Refused, near_matches, quoted
from exday.domain.facts.completeness import needed_terms, terms_of
from exday.domain.facts.lists import Kind
from exday.readers.formats import cells

KINDS: tuple[Kind, ...] = get_args(Kind)
MEANINGS = {
    "underlying": "the share's ISIN",
    "company": "the company's name",
    "ex_date": 'the first day without the entitlement, or "unknown"',
    "id": "a name for the action; needed only while it has no date",
    "amount": "the cash for one share",
    "regular_dividend": 'one with the same ex date: 0 if there is none, or "unknown"',
    "cash_currency": "if it is not the share's; GBX for pence",
    "fx_rate": "units of the cash currency for one euro, pound or franc",
    "cash_per": "old_share or new_share, if the shares are consolidated too",
    "old_shares": "so many shares before",
    "new_shares": "become so many after",
    "held_shares": "for so many shares held",
    "bonus_shares": "so many more are given",
    "offered_shares": "so many new ones may be bought",
    "subscription_price": "the price of one new share",
    "dividend_disadvantage": "a dividend that the new shares lack",
    "bidder_price": "the bidder's close, if there is cash too",
    "distributed_shares": "so many of the other company are handed out",
    "distributed_price": "its price, for the ratio method",
    "distributed_isin": "its ISIN",
    "method": "ratio or basket",
    "price_currency": "of the other share's price, if it is not this share's",
    "price_fx_rate": "units of that currency for one euro, pound or franc",
    "booked_out": "the day on which the positions end, if it is later",
    "r_factor": "Eurex's published R; with it no terms are needed",
    "new_underlying": "the new ISIN, if it changes",
    "new_name": "the new name, if it changes",
}
_PRODUCT = {
    "code": "Eurex's product code",
    "type": "future, option, dividend_future or total_return_future",
    "currency": "such as EUR; GBX for pence",
    "contract_size": "for an option, the standard size",
    "underlying": MEANINGS["underlying"],
}


def keys_of_kind(kind: Kind) -> tuple[list[str], list[str]]:
    """The keys that an action of that kind needs, and the others that it may have."""
    needed = ["underlying", "ex_date", *needed_terms(kind)]
    others = [key for key in terms_of(kind) if key in MEANINGS and key not in needed]
    return needed, ["company", *others, "new_underlying", "new_name", "id"]


def template(name: str) -> str:
    kind = cells.word(name)
    lines = [
        "# Fill in the values, take the # from the other keys that apply, and run: exday record FILE",
        "",
    ]
    if kind == "product":
        return "\n".join(
            [*lines, "[[product]]", *(f'{key} = ""  # {text}' for key, text in _PRODUCT.items()), ""]
        )
    if kind not in KINDS:
        raise Refused(
            f"{quoted(name)} is no kind of action.{near_matches(kind, KINDS)} Give product, or one of: "
            f"{', '.join(KINDS)}."
        )
    needed, others = keys_of_kind(kind)
    lines += ["[[action]]", f'kind = "{kind}"', *(f'{key} = ""  # {MEANINGS[key]}' for key in needed)]
    lines += [
        *(f'# {key} = ""  # {MEANINGS[key]}' for key in others),
        '# terms = "unknown"  # if they are not announced yet',
    ]
    if kind not in ("identity_change", "early_settlement"):
        lines.append('# successors = [{ type = "future", contract_size = 100, code = "" }]  # the new future')
    return "\n".join([*lines, ""])
