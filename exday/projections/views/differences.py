"""The ledger's figures against those that Eurex published."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from exday.domain.facts.combining import shown
from exday.domain.facts.lists import Series
from exday.domain.rules.adjusting import is_lepo
from exday.domain.rules.comparing import is_same_size
from exday.domain.state import ProductStatus

_MAX_NAMED = 20


@dataclass(frozen=True)
class Difference:
    product: str | None
    figure: str
    published: Decimal | str
    computed: Decimal | str
    line: int | None = None

    def __str__(self) -> str:
        figure = " ".join(filter(None, [self.product, self.figure]))
        return f"Eurex has {shown(self.published)} for {figure}, and the ledger {shown(self.computed)}"


@dataclass(frozen=True)
class Unchecked:
    product: str | None
    figure: str
    reason: str
    line: int | None = None


@dataclass
class Reconciliation:
    compared: int = 0
    differences: list[Difference] = field(default_factory=list)
    unchecked: list[Unchecked] = field(default_factory=list)
    causes: list[str] = field(default_factory=list)  # of the differences, the likeliest first
    agreed: list[Difference] = field(default_factory=list)  # the other figures compared, but for strikes
    # The ledger has these from Eurex, so they prove nothing.
    taken: list[Difference] = field(default_factory=list)

    def compare(self, pair: Difference) -> None:
        self.count(pair, differs=pair.published != pair.computed)

    def count(self, pair: Difference, *, differs: bool) -> None:
        self.compared += 1
        if differs:
            self.differences.append(pair)
        elif pair.line and not pair.figure.startswith("strike"):
            self.agreed.append(pair)

    def take(self, pair: Difference) -> None:
        self.compared += 1
        self.taken.append(pair)

    def __add__(self, other: "Reconciliation") -> "Reconciliation":
        return Reconciliation(**{name: value + getattr(other, name) for name, value in vars(self).items()})


def against_sizes(reports: Iterable[tuple[ProductStatus, Sequence[Series]]]) -> Reconciliation:
    """Return how each size of a day's price file compares with the product's state on that day."""
    result = Reconciliation()
    for state, rows in reports:
        for version, lepo, reported in _sizes_in(rows, state):
            figure = _name_of_size(state, version, lepo)
            ours = state.size_of(version, lepo)
            if state.contract_size is None:
                result.unchecked.append(Unchecked(state.code, figure, "the product waits for an input"))
            elif ours is None and lepo:
                result.unchecked.append(Unchecked(state.code, figure, "no such LEPO is on record"))
            else:
                pair = Difference(state.code, figure, reported, ours or "no such version")
                result.count(pair, differs=not is_same_size(reported, ours, state, rows[0].date))
    if codes := sorted({difference.product or "" for difference in result.differences}):
        result.causes.append(
            f"The likely cause is a missed earlier action on {', '.join(codes[:_MAX_NAMED])}."
        )
    return result


def _sizes_in(rows: Sequence[Series], state: ProductStatus) -> list[tuple[int, bool, Decimal]]:
    """Return each size that the rows have, after its version and whether it is a LEPO's."""
    is_option = state.type == "option"
    sizes = set()
    for row in rows:
        if not row.contract_size:
            continue
        if is_option and row.version:
            sizes.add((row.version, is_lepo(row.strike, state.currency), row.contract_size))
        else:  # a LEPO has a size of its own only once it is adjusted
            sizes.add((0, False, row.contract_size))
    return sorted(sizes)


def _name_of_size(state: ProductStatus, version: int, lepo: bool) -> str:
    if state.type != "option":
        return "contract size"
    if lepo:
        return f"contract size, LEPO version {version}"
    return f"contract size, version {version}"
