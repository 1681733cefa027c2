"""A worksheet, laid out for a terminal."""

from dataclasses import astuple

from exday.cli.output.formats import write, write_table, write_text
from exday.projections.views.formulas import Calculation
from exday.projections.views.next_steps import NEED_WORDS
from exday.projections.views.stories import life_rows, same_sheets, shared_calculation
from exday.projections.views.trail import words
from exday.projections.views.worksheet import ProductSheet, SeriesLine, SizeLine, Worksheet


def show_worksheet(sheet: Worksheet) -> None:
    """Show the result, then the life, then the calculation, and the inputs last."""
    _show_heading(sheet)
    _show_result(sheet)
    show_life(sheet)
    shared = shared_calculation(sheet)
    groups = [group for group in same_sheets(sheet) if _has_figures(group.product)]
    if shared or groups:
        write("", "Calculation")
    if shared:
        _show_calculation(shared)
    for product, codes in groups:
        _show_product(product, codes, shared)
    write("", "Inputs", "")
    rows = [(value.name, value.value, value.entry, value.files) for value in sheet.inputs]
    write_table(["~Input", "~Value", ">Entry", "~From"], rows)


def _show_heading(sheet: Worksheet) -> None:
    names = [sheet.company, *(product.name for product in sheet.products), sheet.underlying]
    write_text(f"{next(filter(None, names))}: {words(sheet.kind)}, action {sheet.action}")
    days = {"announced": sheet.announced, "last cum day": sheet.last_cum_day, "ex": sheet.ex_date}
    known_days = [f"{name} {day}" for name, day in days.items() if day]
    if sheet.ex_date is None:
        known_days.append("no ex date yet")
    write(", ".join(known_days))


def _show_result(sheet: Worksheet) -> None:
    rows = []
    for product, codes in same_sheets(sheet):
        outcome = codes, product.outcome, product.r_factor
        lines: list[tuple[object, ...]] = [
            (_version(product, size), size.before, size.after) for size in product.sizes
        ]
        for line in lines or [(None, None, None)]:
            rows.append((*outcome, *line, product.evidence))
    write()
    write_table(["~Product", "Outcome", ">R", "Version", ">Size", ">New size", "Evidence"], rows)
    if sheet.r_factor and not any(product.r_factor for product in sheet.products):
        write(f"The share's R is {sheet.r_factor:f}.")
    if sheet.awaiting:
        write_text(f"The action waits for {', '.join(NEED_WORDS[need] for need in sheet.awaiting)}.")
    for warning in sheet.warnings:
        write_text(f"Warning: {warning}")
    for note in sheet.notes:
        write_text(note)


def show_life(sheet: Worksheet) -> None:
    life, all_codes = life_rows(sheet), [product.code for product in sheet.products]
    if not life:
        return
    write()
    write_text(f"Life of {', '.join(all_codes)}")
    write()
    rows = []
    for event, codes in life:
        what = event.summary if codes == all_codes else f"{', '.join(codes)}: {event.summary}"
        rows.append((event.date or "start", event.event, event.entry, what))
    write_table(["Date", "Event", ">Entry", "~What"], rows)


def _has_figures(product: ProductSheet) -> bool:
    return bool(
        product.rules or product.published or product.series or product.basket_after or product.basket_before
    )


def _version(product: ProductSheet, size: SizeLine) -> str | None:
    gets_new_versions = product.type == "option" and (product.rules or size.before is None)
    return f"{size.version} -> {size.version + 1}" if gets_new_versions else None


def _show_calculation(calculation: Calculation, name: str = "R") -> None:
    for number, step in enumerate(calculation.steps, 1):
        write("", f"Step {number}")
        _show_calculation(step, f"R{number}")
    write()
    rows = [(figure.name, figure.value, figure.meaning) for figure in calculation.figures]
    write_table(["Figure", ">Value", "~Meaning"], rows)
    computed = calculation.from_terms or calculation.r_factor
    write_text(f"{name} = {calculation.formula} = {computed:f} ({calculation.rounding}; {calculation.mark})")
    if calculation.from_terms:
        write(f"Eurex published R = {calculation.r_factor:f}, which is used.")


def _show_product(product: ProductSheet, codes: list[str], shared: Calculation | None) -> None:
    about = filter(None, [words(product.type or "type unknown"), product.currency])
    write()
    write_text(f"{', '.join(codes)} ({', '.join(about)})")
    if product.calculation and product.calculation != shared:
        _show_calculation(product.calculation)
    for line in product.rules:
        write_text(line, "  ")
    _show_basket(product)
    _show_values(product)
    if product.published:
        write()
        write_table(["~Figure", ">Eurex", ">Ours", "Result"], map(astuple, product.published))
    if product.series:
        _show_series(product)
    if product.type == "option":
        _show_option_prices(product)


def _show_basket(product: ProductSheet) -> None:
    before, after = product.basket_before, product.basket_after
    rows = [(isin, before.get(isin), after.get(isin)) for isin in before | after]
    write_table(["In the basket", ">Before", ">After"], rows)


def _show_values(product: ProductSheet) -> None:
    rows = [
        (_version(product, size), size.before, size.after, size.value_before, size.value_after)
        for size in product.sizes
        if size.value_before
    ]
    write_table(["Version", ">Size", ">New size", ">Value", ">New value"], rows)


def _series_name(series: SeriesLine, *, is_option: bool) -> str:
    parts = [series.expiry, series.call_put]
    if series.lepo:
        parts.append("LEPO")
    if is_option:
        parts.append(f"v{series.before.version}")
    return " ".join(filter(None, parts))


def _show_series(product: ProductSheet) -> None:
    """Print each series before and after: an option's with its strike, and a future's with its price."""
    is_option = product.type == "option"
    rows = []
    for series in product.series:
        before, after = series.before, series.after
        strikes = before.strike, after.strike
        prices = before.settlement_price, after.settlement_price
        adjusted = strikes if is_option else prices
        sizes = before.contract_size, after.contract_size
        name = _series_name(series, is_option=is_option)
        rows.append((name, *adjusted, *sizes, series.value_before, series.value_after))
    headings = [">Strike", ">New"] if is_option else [">Price", ">New price"]
    write()
    write_table(["Series", *headings, ">Size", ">New size", ">Value", ">New value"], rows)


def _show_option_prices(product: ProductSheet) -> None:
    rows = []
    for series in product.series:
        before, after = series.before, series.after
        if before.settlement_price is not None:
            name = _series_name(series, is_option=True)
            rows.append(
                (name, before.strike, before.settlement_price, after.settlement_price, series.equalization)
            )
    if rows:
        write()
        write_table(["Series", ">Strike", ">Price", ">New price", ">Equalization"], rows)
