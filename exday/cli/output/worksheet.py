"""A worksheet, laid out for a terminal."""

from dataclasses import astuple

from exday.cli.output.formats import write, write_table, write_text
from exday.projections.views.formulas import Calculation
from exday.projections.views.trail import words
from exday.projections.views.worksheet import ProductSheet, Worksheet
from exday.writers.cells import cell


def show_worksheet(sheet: Worksheet) -> None:
    write(
        f"{sheet.action}: {words(sheet.kind)} on {sheet.underlying}"
        + f", {sheet.company}" * bool(sheet.company)
    )
    days = f"last cum day {sheet.last_cum_day}, ex {sheet.ex_date}" if sheet.ex_date else "no ex date yet"
    write(f"announced {sheet.announced or 'on an unknown day'}, {days}")
    for note in sheet.notes:
        write_text(note)
    write()
    write_table(
        ["~Input", "~Value", ">Entry", "~From"], [(i.name, i.value, i.entry, i.files) for i in sheet.inputs]
    )
    if sheet.calculation:
        _calculation(sheet.calculation)
    if sheet.awaiting:
        write("", f"The action waits for {cell(sheet.awaiting)}.")
    for product in sheet.products:
        _product(product, sheet.calculation)
    for warning in sheet.warnings:
        write_text(f"Warning: {warning}")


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


def _product(p: ProductSheet, shared: Calculation | None) -> None:
    write(
        "",
        f"{p.code} ({words(p.type or 'type unknown')}{', ' + p.currency if p.currency else ''}): {p.outcome}"
        + (f", {p.evidence}" if p.evidence else ""),
    )
    if p.calculation and p.calculation != shared:
        _calculation(p.calculation)
    for line in (*p.rules, *p.remarks):
        write_text(line, "  ")
    write_table(
        ["In the basket", ">Before", ">After"],
        [
            (isin, p.basket_before.get(isin), p.basket_after.get(isin))
            for isin in p.basket_before | p.basket_after
        ],
    )
    option = p.type == "option"
    write_table(
        ["Version", ">Size", ">New size", ">Value", ">New value"],
        [
            (
                f"{s.version} -> {s.version + 1}" if option and p.rules else None,
                s.before,
                s.after,
                s.value_before,
                s.value_after,
            )
            for s in p.sizes
        ],
    )
    if p.published:
        write()
        write_table(["~Figure", ">Eurex", ">Ours", "Result"], [astuple(line) for line in p.published])
    _series(p)


def _series(p: ProductSheet) -> None:
    option = p.type == "option"
    if p.series:
        write()
    names = [
        " ".join(filter(None, [s.expiry, s.call_put, "LEPO" * s.lepo, f"v{s.before.version}" * option]))
        for s in p.series
    ]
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
