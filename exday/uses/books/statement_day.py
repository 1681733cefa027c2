"""A statement shows its series as they were on its own day.

Taken for another, they could be adjusted twice or never.
"""

import datetime as dt

from exday.domain.advice import Message, Option, With
from exday.domain.rules.holdings import Holding
from exday.readers.books.positions import PositionsFile
from exday.readers.formats.document import refuse
from exday.uses.books.paths import ProductPaths


def check_statement_day(file: PositionsFile, paths: ProductPaths, day: dt.date, option: Option) -> None:
    """Refuse the file if an ex date of one of its products lies between its own day and the given one."""
    if not file.own_days or day in file.own_days:
        return
    first, last = min(day, *file.own_days), max(day, *file.own_days)
    codes = {holding.product for _, _, _, holding, _, _ in file if isinstance(holding, Holding)}
    for code in sorted(codes):
        if ex_dates := paths.ex_dates(code, first, last):
            own_days = " or ".join(map(str, sorted(file.own_days)))
            message = (
                f"is a statement of {own_days}, and {code} goes ex on {ex_dates[0]}, between that and {day}."
            )
            refuse(
                file.name,
                Message(f"{message} Give the statement's day ", With(option.name), "."),
                key="start",
            )
