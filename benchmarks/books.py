"""Restating a book, against reading and writing its output with the bare `csv` module."""

import csv
import io
from contextlib import redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from random import Random

from benchmarks.growth import command
from benchmarks.timing import heading, medians, row, shown
from exday.cli.main import run as exday

SERIES = 2_000
_DAYS = ("--from", "2020-01-02", "--to", "2021-01-04")


def _book(path: Path, shares: int, rows: int) -> None:
    """A futures position and nine of options on each of 200 shares, in 50 accounts."""
    rng = Random(rows)
    with path.open("w") as file:
        print("account,product,expiry,call_put,strike,version,quantity,price,ex_price", file=file)
        for _ in range(rows):
            share, number = divmod(rng.randrange(SERIES), 10)
            series = (
                f"O{share % shares},2027-12,C,{50 + number + share // shares},0"
                if number
                else f"F{share % shares},2027-12,,,0"
            )
            print(
                f"A{rng.randrange(50)},{series},{rng.randint(-500, 500)},{number + 1}.25,{number + 1}.5",
                file=file,
            )


def run(db: Path, shares: int) -> None:
    book, out, copy = (db.with_name(name) for name in ("book.csv", "restated.csv", "copy.csv"))
    _book(book, shares, rows := 200 * shares)
    words = ["restate", str(book), *_DAYS, "--db", str(db)]

    def restate(*more: str) -> None:
        with (
            out.open("w") as file,
            redirect_stdout(file),
            redirect_stderr(io.StringIO()),
            suppress(SystemExit),
        ):
            exday([*words, *more])

    def bare(path: Path) -> None:
        with path.open(newline="") as source, copy.open("w", newline="") as target:
            csv.writer(target).writerows(csv.reader(source))

    heading("work", "exday", "bare csv", "ratio", "goal")
    beside = db.with_name("beside.csv")
    for name, more, result in (
        ("--format csv", ("--format", "csv"), out),
        ("--out FILE.csv", ("--out", str(beside)), beside),
    ):
        ours, floor = medians(
            [lambda case: restate(*case[0]), lambda case: bare(case[1])], [(more, result)] * 3
        )
        row(f"`restate {name}`, {rows:,} rows", shown(ours), shown(floor), f"{ours / floor:.1f}", "4")
    sheet = db.with_name("restated.xlsx")
    as_sheet, as_csv = medians(
        [lambda _, to=to: restate("--out", str(to)) for to in (sheet, beside)], range(3)
    )
    heading("work", "as a workbook", "as CSV", "ratio", "goal")
    row(f"`restate --out`, {rows:,} rows", shown(as_sheet), shown(as_csv), f"{as_sheet / as_csv:.1f}", "3")
    small, with_sheet = command(*words, "--format", "csv")[1], command(*words, "--out", sheet)[1]
    _book(book, shares, 5 * rows)
    print(
        f"\nThe peak is {small} MB, and {command(*words, '--format', 'csv')[1]} MB for five times the rows."
    )
    print(f"With the {rows:,} rows as a workbook, it is {with_sheet} MB.")
