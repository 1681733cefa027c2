"""What it costs to keep a ledger: a whole list and open interest every night, and the first price file.

`python -m benchmarks.nights` runs only this.
"""

import argparse
import datetime as dt
import shutil
import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from random import Random
from statistics import median

from benchmarks import exchange
from benchmarks.timing import heading, processor_seconds, row, shown
from exday import Document, Ledger, ReadOptions
from exday.domain.rules.calendar import trading_day_before, trading_day_from

NIGHTS_A_YEAR = 250
SMALL_SHARES = 10
_TURNS = 5  # short work is done so often, and the median counts
_AFTER_THE_ACTIONS = dt.date(2026, 6, 8)


def _trading_days(first: dt.date) -> Iterator[dt.date]:
    day = trading_day_from(first)
    while True:
        yield day
        day = trading_day_from(day + dt.timedelta(1))


def _open_months(day: dt.date) -> list[str]:
    """Return the next three quarterly months. So the months change four times a year."""
    quarter = day.year * 4 + day.month // 3
    return [f"{later // 4}-{later % 4 * 3 + 3:02}" for later in range(quarter, quarter + 3)]


def _files_of_a_night(shares: int, day: dt.date) -> tuple[Document, Document]:
    """Return a whole list and open interest. Each share has an option and two futures, and the counts move."""
    rng = Random(day.toordinal())
    products = ["PRODUCT_ID;PRODUCT_TYPE;PRODUCT_NAME;CURRENCY;UNDERLYING_ISIN;CONTRACT_SIZE"]
    interest = ["date,product,expiry,open_interest"]
    for share in range(shares):
        for code, product_type in ((f"O{share}", "OSTK"), (f"N{share}", "FSTK"), (f"P{share}", "FSTK")):
            products.append(f"{code};{product_type};Made-Up {share} AG;EUR;{exchange.underlying(share)};100")
            interest += [f"{day},{code},{month},{rng.randint(1, 5_000)}" for month in _open_months(day)]
    return Document("list.csv", "\n".join(products).encode()), Document(
        "oi.csv", "\n".join(interest).encode()
    )


def _night(ledger: Ledger, shares: int, day: dt.date) -> float:
    """Record one night, and return the seconds that it took."""
    options = ReadOptions(whole_list=True, as_of=day)
    return processor_seconds(partial(ledger.record, *_files_of_a_night(shares, day), options=options))


def _verifying(db: Path) -> float:
    with Ledger(db) as ledger:
        assert ledger.verify().ok
        return median(processor_seconds(ledger.verify) for _ in range(3))


def _a_year_of_nights(folder: Path) -> None:
    """The ledger has nothing but the nights, so that no other history hides how their cost grows."""
    db, days = folder / "nights.db", list(islice(_trading_days(dt.date(2025, 1, 2)), NIGHTS_A_YEAR))
    after = {}  # copies of the ledger, by their number of nights
    for number, day in enumerate(days, 1):
        with Ledger(db) as ledger:
            _night(ledger, SMALL_SHARES, day)
        if number in (9, NIGHTS_A_YEAR // 10, NIGHTS_A_YEAR - 1):
            after[number] = Path(shutil.copy(db, folder / f"nights-{number}.db"))

    def again(number: int) -> float:
        with Ledger(shutil.copy(after[number - 1], folder / "again.db")) as copy:
            return _night(copy, SMALL_SHARES, days[number - 1])

    turns = [(again(10), again(NIGHTS_A_YEAR)) for _ in range(_TURNS)]
    early, late = map(median, zip(*turns, strict=True))
    _ratio(f"night {NIGHTS_A_YEAR} against night 10", late, early)
    _ratio("`verify` after ten times the nights", _verifying(db), _verifying(after[NIGHTS_A_YEAR // 10]))
    with Ledger(db) as ledger:
        events = sum(entry.events for entry in ledger.log(limit=NIGHTS_A_YEAR - 1))
    row(f"events of nights 2 to {NIGHTS_A_YEAR}, in which nothing happened", f"{events}", "", "")


def _ratio(work: str, time: float, against: float) -> None:
    row(work, shown(time), shown(against), f"{time / against:.2f}")


def _first_price_file(db: Path, shares: int) -> None:
    """The first confirms every future's size. The second is of the next day, a few actions' last cum day."""
    cum_day = trading_day_before(exchange.ex_date(0, 2020))
    with Ledger(shutil.copy(db, db.with_name("priced.db"))) as ledger:
        first, second = (
            exchange.prices_of(ledger, shares, day) for day in (trading_day_before(cum_day), cum_day)
        )
        record = partial(ledger.record, correct=True, reason="made-up prices")
        times = [processor_seconds(partial(record, file)) for file in (first, second)]
    db.with_name("priced.db").unlink()
    _ratio("a ledger's first price file, against its second", times[0], times[1])


def _nights_of_the_exchange(db: Path, shares: int) -> None:
    """The first night lists a third of the products, so it does not count."""
    copy = Path(shutil.copy(db, db.with_name("kept.db")))
    times, sizes = [], []
    for day in islice(_trading_days(_AFTER_THE_ACTIONS), 4):
        with Ledger(copy) as ledger:
            times.append(_night(ledger, shares, day))
        sizes.append(copy.stat().st_size)
    copy.unlink()
    time, added = median(times[1:]), (sizes[-1] - sizes[0]) / len(sizes[1:])
    nights = 10 * NIGHTS_A_YEAR
    heading(f"{3 * shares:,} products", "time", "added to the file")
    row("one night", shown(time), f"{added / 1e6:.1f} MB")
    row(
        f"ten years, as {nights:,} such nights",
        f"{nights * time / 3600:.1f} h",
        f"{nights * added / 1e9:.1f} GB",
    )


def run(db: Path, shares: int) -> None:
    """`db` has the made-up exchange with its ten years of actions. It is not changed."""
    heading("work", "processor time", "against", "ratio")
    _a_year_of_nights(db.parent)
    _first_price_file(db, shares)
    _nights_of_the_exchange(db, shares)


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the nights of a made-up exchange.")
    parser.add_argument("--shares", type=int, default=exchange.SHARES, help="fewer make a quick trial")
    shares = parser.parse_args().shares
    with tempfile.TemporaryDirectory(prefix="exday-benchmarks-") as folder:
        db = Path(folder, "exchange.db")
        exchange.record_in_bulk(db, shares)
        run(db, shares)


if __name__ == "__main__":
    main()
