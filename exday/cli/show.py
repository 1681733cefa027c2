"""Changes and worksheets, laid out for a terminal."""

from collections.abc import Sequence

from exday.cli.output import cell, write, write_table, write_text
from exday.cli.states import size_of
from exday.domain.status import ProductStatus
from exday.projections.changes import FactChange, ProductChange, Waiting
from exday.projections.explain import Calculation
from exday.projections.trail import HistoryItem, words
from exday.projections.worksheet import ProductSheet, Worksheet

MOST_ROWS = 40


def _more(items: Sequence[object], what: str) -> None:
    if len(items) > MOST_ROWS:
        write(f"... and {len(items) - MOST_ROWS} more {what}; --format json lists all.")


def brief(state: ProductStatus | None) -> str:
    """An option's standard size seldom changes, so its newest version is told as well."""
    if state is None:
        return "not listed"
    newest = [f"v{version} {size:f}" for version, size in state.versions.items() if version][:1]
    return ", ".join([state.status, cell(size_of(state)), *newest])


def changes(facts: Sequence[FactChange], products: Sequence[ProductChange]) -> None:
    for change in facts[:MOST_ROWS]:
        values = [
            f"{k} {v}" + (f" (was {change.was[k]})" if k in change.was else "")
            for k, v in change.values.items()
        ]
        values += [f"{k} {v} taken back" for k, v in change.was.items() if k not in change.values]
        detail = "" if change.change == "retracted" or not values else ": " + "; ".join(values)
        write_text(f"{change.change} {change.fact}{detail}", "  ")
    _more(facts, "facts")
    if products:
        write()
    rows = [
        (
            p.code,
            brief(p.before) if p.before else "",
            brief(p.after),
            ", ".join(
                [
                    *dict.fromkeys(e.event for e in p.added),
                    *[f"{len(p.superseded)} superseded"] * bool(p.superseded),
                ]
            ),
        )
        for p in products[:MOST_ROWS]
    ]
    write_table(["Code", "Last state was", "Last state is", "~New events"], rows)
    _more(products, "products")


def waiting(items: Sequence[Waiting]) -> None:
    if items:
        write()
    rows = [(item.action, item.code or "?", item.last_cum_day, item.awaiting) for item in items[:MOST_ROWS]]
    write_table(["Waiting action", "Code", "Last cum day", "~Waits for"], rows)
    _more(items, "that wait")


def history(items: Sequence[HistoryItem]) -> None:
    several = len({item.code for item in items}) > 1
    rows = []
    for item in items:
        gone = f" [superseded by entry {item.superseded_by}: {item.superseded_because}]" * bool(
            item.superseded_by
        )
        rows.append((item.date or "start", item.code * several, item.event, item.entry, item.summary + gone))
    write_table(["Date", "Code", "Event", ">Entry", "~What"], rows)
    write()
    files: dict[tuple[int, str, str], dict[str, None]] = {}
    for item in sorted(items, key=lambda item: item.entry):
        key = (item.entry, f"{item.recorded_at:%Y-%m-%d %H:%M:%S}", item.recorded_by)
        files.setdefault(key, {}).update(dict.fromkeys(item.files))
    write_table(
        [">Entry", "Recorded (UTC)", "By", "~From"], [(*key, list(names)) for key, names in files.items()]
    )


def worksheet(sheet: Worksheet) -> None:
    write(f"{sheet.action}: {words(sheet.kind)} on {sheet.underlying}")
    write(
        f"announced {sheet.announced or 'on an unknown day'}, last cum day {sheet.last_cum_day}, ex {sheet.ex_date}",
        "",
    )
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


def _calculation(c: Calculation) -> None:
    write()
    write_table(["Figure", ">Value", "~Meaning"], [(f.name, f.value, f.meaning) for f in c.figures])
    own = c.from_terms or c.r_factor
    write_text(f"R = {c.formula} = {own:f} ({c.rounding}; {c.mark})")
    if c.from_terms:
        write(f"Eurex published R = {c.r_factor:f}, which is used.")


def _product(p: ProductSheet, shared: Calculation | None) -> None:
    write(
        "",
        f"{p.code} ({words(p.type or 'type unknown')}{', ' + p.currency if p.currency else ''}): {p.outcome}",
    )
    if p.calculation and p.calculation != shared:
        _calculation(p.calculation)
    for line in (*p.rules, *p.remarks):
        write_text(line, "  ")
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
