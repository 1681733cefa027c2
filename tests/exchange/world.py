"""A simulated exchange together with the ledger that a desk kept of it. Many laws share one."""

import datetime as dt
import shutil
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count

from exday import Break, Document, Ledger, ProductStatus, ReadOptions, Refused
from tests.exchange.files import published
from tests.exchange.post import Delivery, Post
from tests.exchange.truth import Exchange


@dataclass(frozen=True)
class Answers:
    """What a ledger says of each day that matters, and its open breaks."""

    states: dict[dt.date, dict[str, ProductStatus]]
    breaks: list[Break]


class World:
    """`with_gaps()` opens the ledger as it was while files were missing, and `complete()` with every file.

    Each gives a copy, which a law may write to. `early` has the answers that the former gave when its last
    entry, `early_entry`, was the latest. `final` has those of the latter.
    """

    def __init__(self, seed, folder):
        self.seed, self._folder, self._copies = seed, folder, count()
        self.exchange = Exchange(seed)
        self.files = published(self.exchange, seed)
        self.post = Post(self.exchange, self.files, seed)
        self._with_gaps, self._complete = folder / "gaps.db", folder / "complete.db"
        with Ledger(self._with_gaps) as ledger:
            ledger.create()
            too_early = _keep(ledger, self.post.first, [])
            self.early = self.answers(ledger)
            self.early_entry = sum(1 for _ in ledger.log())
        shutil.copy(self._with_gaps, self._complete)
        with Ledger(self._complete) as ledger:
            _keep(ledger, self.post.rest, too_early)
            self.final = self.answers(ledger)

    def answers(self, ledger, days=None, known_at=None):
        states = {}
        for day in days or self.exchange.days:
            states[day.date] = {s.code: s for s in ledger.status(on=day.date, known_at=known_at)}
        return Answers(states, ledger.breaks(known_at=known_at))

    def with_gaps(self):
        return self.copy_of(self._with_gaps)

    def complete(self):
        return self.copy_of(self._complete)

    def new_path(self):
        return self._folder / f"{next(self._copies)}.db"

    @contextmanager
    def copy_of(self, path):
        with Ledger(shutil.copy(path, self.new_path())) as ledger:
            yield ledger


def record(ledger, *files, **how):
    """Record the files in one call, as a desk would: a list as the whole list of its day."""
    options = None
    sources = []
    for file in files:
        if file.kind == "list":
            options = ReadOptions(whole_list=True, as_of=file.date)
        is_text = isinstance(file.content, str)
        sources.append(Document(file.name, file.content.encode()) if is_text else file.content)
    return ledger.record(*sources, options=options, **how)


def _keep(ledger, deliveries, too_early):
    """Make the calls, and return the price files that still have a code which is not on record.

    As the manual says, a price file that came before its products or their action is recorded again after them.
    """
    too_early = too_early + _make_calls(ledger, deliveries) + _before_their_action(deliveries)
    again = list(dict.fromkeys(too_early))
    return _too_early(again, record(ledger, *again)) if again else []


def _before_their_action(deliveries):
    """Return the price files of a last cum day or an ex date that came before the first word of an action."""
    earlier, actions, early = [], set(), []
    for delivery in deliveries:
        for action in {file.action for file in delivery.files if file.kind in ("notice", "page")} - actions:
            early += [file for file in earlier if file.date in (action.last_cum_day, action.ex_date)]
            actions.add(action)
        if delivery.purpose != "mistake":
            earlier += [file for file in delivery.files if file.kind == "prices"]
    return sorted(early, key=lambda file: file.date)


def _too_early(files, receipt):
    names = {line.partition(":")[0] for line in receipt.passed_over if "not on record" in line}
    return [file for file in files if file.name in names]


def _make_calls(ledger, deliveries):
    """Return the price files that had a code which was not on record.

    Only a wrong file, or one that meets it, may be refused. The latter comes again once all is put right.
    """
    is_wrong, put_off, too_early = False, [], []
    for delivery in deliveries:
        if delivery.purpose == "retract" and not is_wrong:
            continue
        try:
            receipt = _deliver(ledger, delivery)
        except Refused as refused:
            if delivery.purpose == "record" and is_wrong:
                put_off.append(delivery)
            elif delivery.purpose != "mistake":
                raise AssertionError(f"{delivery} is refused: {refused}") from refused
        else:
            if delivery.purpose != "record":
                is_wrong = delivery.purpose == "mistake"
            if delivery.purpose != "mistake":
                too_early += _too_early(delivery.files, receipt)
    if put_off:
        too_early += _make_calls(ledger, put_off)
    return too_early


def _deliver(ledger, delivery: Delivery):
    if delivery.purpose == "retract":
        (wrong,) = delivery.files
        return ledger.retract("whole_list", {"date": wrong.date}, reason="a wrong file")
    if delivery.purpose == "correct":
        return record(ledger, *delivery.files, correct=True, reason="a wrong file")
    return record(ledger, *delivery.files)
