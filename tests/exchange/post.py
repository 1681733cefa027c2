"""How the files reach a desk: late, twice, out of order, wrong and then put right, or not at all."""

from dataclasses import dataclass, replace
from decimal import Decimal
from random import Random

from tests.exchange import files
from tests.exchange.days import trading_day
from tests.exchange.files import File


@dataclass(frozen=True)
class Delivery:
    """One call. `purpose` is "record", "mistake", "correct" or "retract"."""

    files: tuple[File, ...]
    purpose: str = "record"

    def __str__(self):
        return f"{self.purpose} {' '.join(file.name for file in self.files)}"


class Post:
    """`first` leaves files out, and `rest` brings them. Each ends with all its mistakes put right."""

    def __init__(self, exchange, published, seed):
        self._rng = rng = Random(f"post {seed}")
        self._days = {day.date: day for day in exchange.days}
        self._disorder = rng.choice([0, 0.15, 1])
        loss = rng.choice([0.1, 0.25, 0.5])
        missed_actions = [action for action in exchange.actions if rng.random() < 0.2]
        self.missing = [file for file in published if file.action in missed_actions or rng.random() < loss]
        self.arrived = [file for file in published if file not in self.missing]
        self.first = self._deliveries(self.arrived)
        repeated = rng.sample(self.arrived, min(2, len(self.arrived)))
        self.rest = self._deliveries(sorted(self.missing + repeated, key=lambda file: file.date))

    def _deliveries(self, in_order):
        deliveries = [Delivery(tuple(call)) for call in self._calls(self._disordered(in_order))]
        if deliveries and self._rng.random() < 0.6:
            self._add_a_mistake(deliveries)
        return deliveries

    def _disordered(self, in_order):
        order = list(in_order)
        for file in in_order:
            if self._rng.random() < self._disorder:
                order.remove(file)
                order.insert(self._rng.randint(0, len(order)), file)
        return order

    def _calls(self, order):
        """Return the files in groups. A call has one day for its lists, so it takes only one."""
        calls = []
        for file in order:
            is_second_list = file.kind == "list" and calls and any(f.kind == "list" for f in calls[-1])
            if not calls or is_second_list or self._rng.random() < 0.15:
                calls.append([])
            calls[-1].append(file)
        return calls

    def _add_a_mistake(self, deliveries):
        """Let a wrong file come instead of one that is due, and put that right up to two calls later."""
        place = self._rng.randrange(len(deliveries))
        due = deliveries[place].files
        right = self._rng.choice(due)
        wrong = self._wrong(right)
        if wrong is None:
            return
        remedy = [Delivery((right,), "correct")]
        if wrong.kind == "list" and (wrong.date != right.date or self._rng.random() < 0.5):
            remedy = [Delivery((wrong,), "retract"), Delivery((right,))]
        others = tuple(file for file in due if file is not right)
        deliveries[place : place + 1] = [
            Delivery((wrong,), "mistake"),
            *([Delivery(others)] if others else []),
        ]
        later = place + self._rng.randint(1, 3)
        deliveries[later:later] = remedy

    def _wrong(self, file):
        if file.kind == "notice":
            return files.notice(replace(file.action, terms=_mistyped(file.action.terms)))
        if file.kind == "page":
            after = {code: _with_wrong_sizes(product) for code, product in file.action.after.items()}
            return files.result_page(replace(file.action, after=after))
        if file.kind == "cancellation":
            return files.cancellation(replace(file.action, cancelled=trading_day(file.action.ex_date, 3)))
        day = self._days[file.date]
        if file.kind == "list":
            return self._wrong_list(day, with_sizes=bool(file.shows))
        if file.kind == "prices":
            return files.price_file(files.with_only(day, map(_with_wrong_sizes, day.products.values())))
        return replace(
            file, content={"series": [row | {"open_interest": 0} for row in file.content["series"]]}
        )

    def _wrong_list(self, day, with_sizes):
        products = list(day.products.values())
        fault = self._rng.choice(["cut off", "sizes", "day"])
        if fault == "cut off":
            day = files.with_only(day, products[: max(1, len(products) // 2)])
        elif fault == "sizes":
            day = files.with_only(day, map(_with_wrong_sizes, products))
        else:
            day = replace(day, date=trading_day(day.date, 200))
            if day.date in self._days:
                return None
        return files.whole_list(day, with_sizes)


def _mistyped(terms):
    name = next(iter(terms))
    return terms | {name: Decimal(terms[name]) + 1}


def _with_wrong_sizes(product):
    return replace(product, sizes={version: size + 9 for version, size in product.sizes.items()})
