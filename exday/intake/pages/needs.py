"""What a page lacks and its user must give. A refusal names all of it at once."""

from exday.domain.advice import Message, With
from exday.domain.errors import Problem
from exday.domain.facts.page import Page
from exday.domain.rules.markets import home_currency
from exday.readers.formats.document import ReadOptions


def currency_of_share(page: Page, isin: str, cash_currency: str | None) -> str | None:
    """Return the currency of the cash or of a bidder's close, if it is that of the share's home."""
    return home_currency(isin, [cash_currency, *(close.currency for close in page.results.closes)])


def needs_currency(name: str, codes: list[str]) -> Problem:
    message = Message(
        f"does not say in which currency {', '.join(codes)} trade. Give it ", With("currency"), "."
    )
    return Problem(message, name, key="currency")


def further_needs(
    name: str, page: Page, options: ReadOptions, isin: str | None, on_record: set[str]
) -> list[Problem]:
    """Return what else a page lacks that is refused for its share or its date.

    `isin` is None if the share is what it lacks. `on_record` are the codes that have a currency.
    """
    needs = []
    has_a_day = options.ex_date or options.action or page.stated_date or page.day_in_head
    if isin is None and not (has_a_day or page.is_undated or page.is_pending or page.denial):
        advice = Message("has no date. Unless its action is on record, give the day ", With("ex_date"), ".")
        needs.append(Problem(advice, name, key="ex_date"))
    with_old_sizes = {code for size in page.results.sizes if size.old for code in size.codes}
    has_a_currency = options.currency or on_record or any(close.currency for close in page.results.closes)
    if has_a_currency or not with_old_sizes:
        return needs
    cash_currency = page.values.get("cash_currency")
    if isin is None and cash_currency:
        cause = f"has cash in {cash_currency}. If that is not the currency of the share's home, give the products' "
        needs.append(Problem(Message(cause, With("currency"), "."), name, key="currency"))
    elif isin is None or not currency_of_share(page, isin, cash_currency):
        needs.append(needs_currency(name, sorted(with_old_sizes)))
    return needs
