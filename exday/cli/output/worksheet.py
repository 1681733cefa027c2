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
    _heading(sheet)
    _result(sheet)
    show_life(sheet)
    shared = shared_calculation(sheet)
    groups = [group for group in same_sheets(sheet) if _has_figures(group.product)]
    if shared or groups:
        write("", "Calculation")
    if shared:
        _calculation(shared)
    for product, codes in groups:
        _product(product, codes, shared)
    write("", "Inputs", "")
    rows = [(value.name, value.value, value.entry, value.files) for value in sheet.inputs]
    write_table(["~Input", "~Value", ">Entry", "~From"], rows)


def _heading(sheet: Worksheet) -> None:
    names = [sheet.company, *(product.name for product in sheet.products), sheet.underlying]
    write_text(f"{next(filter(None, names))}: {words(sheet.kind)}, action {sheet.action}")
    days = {"announced": sheet.announced, "last cum day": sheet.last_cum_day, "ex": sheet.ex_date}
    known_days = [f"{name} {day}" for name, day in days.items() if day]
    if sheet.ex_date is None:
        known_days.append("no ex date yet")
    write(", ".join(known_days))


def _result(sheet: Worksheet) -> None:
    rows = []
    for product, codes in same_sheets(sheet):
        for size in product.sizes or [None]:
            before, after = (size.before, size.after) if size else (None, None)
            version = _version(product, size) if size else None
            rows.append((codes, product.outcome, product.r_factor, version, before, after, product.evidence))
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


def _calculation(c: Calculation, name: str = "R") -> None:
    for number, step in enumerate(c.steps, 1):
        write("", f"Step {number}")
        _calculation(step, f"R{number}")
    write()
    write_table(["Figure", ">Value", "~Meaning"], [(f.name, f.value, f.meaning) for f in c.figures])
    own = c.from_terms or c.r_factor
    write_text(f"{name} = {c.formula} = {own:f} ({c.rounding}; {c.mark})")
    if c.from_terms:
        write(f"Eurex published R = {c.r_factor:f}, which is used.")


def _product(p: ProductSheet, codes: list[str], shared: Calculation | None) -> None:
    about = filter(None, [words(p.type or "type unknown"), p.currency])
    write()
    write_text(f"{', '.join(codes)} ({', '.join(about)})")
    if p.calculation and p.calculation != shared:
        _calculation(p.calculation)
    for line in p.rules:
        write_text(line, "  ")
    write_table(
        ["In the basket", ">Before", ">After"],
        [
            (isin, p.basket_before.get(isin), p.basket_after.get(isin))
            for isin in p.basket_before | p.basket_after
        ],
    )
    valued = [size for size in p.sizes if size.value_before]
    write_table(
        ["Version", ">Size", ">New size", ">Value", ">New value"],
        [
            (_version(p, size), size.before, size.after, size.value_before, size.value_after)
            for size in valued
        ],
    )
    if p.published:
        write()
        write_table(["~Figure", ">Eurex", ">Ours", "Result"], [astuple(line) for line in p.published])
    _series(p)


def _series_name(series: SeriesLine, *, is_option: bool) -> str:
    parts = [series.expiry, series.call_put]
    if series.lepo:
        parts.append("LEPO")
    if is_option:
        parts.append(f"v{series.before.version}")
    return " ".join(filter(None, parts))


def _series(p: ProductSheet) -> None:
    option = p.type == "option"
    if p.series:
        write()
    names = [_series_name(series, is_option=option) for series in p.series]
    if option:
        headings = ["Series", ">Strike", ">New", ">Size", ">New size", ">Value", ">New value"]
        figures = [(s.before.strike, s.after.strike) for s in p.series]
    else:
        headings = ["Series", ">Price", ">New price", ">Size", ">New size", ">Value", ">New value"]
        figures = [(s.before.settlement_price, s.after.settlement_price) for s in p.series]
    write_table(
        headings,
        [
            (name, *pair, s.before.contract_size, s.after.contract_size, s.value_before, s.value_after)
            for name, pair, s in zip(names, figures, p.series, strict=True)
        ],
    )
    priced = [
        (name, s)
        for name, s in zip(names, p.series, strict=True)
        if option and s.before.settlement_price is not None
    ]
    if priced:
        write()
        write_table(
            ["Series", ">Strike", ">Price", ">New price", ">Equalization"],
            [
                (n, s.before.strike, s.before.settlement_price, s.after.settlement_price, s.equalization)
                for n, s in priced
            ],
        )
