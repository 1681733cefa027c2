"""Which nights' reports a decision looks at. All figures are made up."""

from exday.domain.facts.reports import reports_that_count
from tests.support import CUM, EX, book, interest, product, split


def test_a_repeat_counts_only_near_an_ex_date():
    nights = "2019-03-04", "2019-03-05", "2019-04-26", "2019-04-29", CUM, EX, "2019-05-10"
    dossier = book(product(), split(), *(interest(7 + number, date=day) for number, day in enumerate(nights)))
    counting = [str(day) for day in reports_that_count(dossier)["ABCF"]]
    assert counting == ["2019-03-04", "2019-04-29", CUM, EX]
