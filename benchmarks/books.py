"""Restating a book of positions."""

from pathlib import Path
from random import Random

from benchmarks.timing import command, heading, row, shown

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
    book = db.with_name("book.csv")
    heading("book", "written as", "time", "peak memory")
    for rows, kind in ((20 * shares, "csv"), (200 * shares, "csv"), (200 * shares, "xlsx")):
        _book(book, shares, rows)
        time, peak = command("restate", book, *_DAYS, "--db", db, "--out", db.with_name(f"restated.{kind}"))
        row(f"{rows:,} rows", kind, shown(time), f"{peak} MB")
