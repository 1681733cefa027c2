"""The ledger's figures against those that Eurex published."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from exday.domain.facts.combining import shown
from exday.domain.facts.lists import Series
from exday.domain.rules.adjusting import is_lepo
from exday.domain.rules.comparing import is_same_size
from exday.domain.state import ProductStatus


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

    def compare(self, found: Difference) -> None:
        self.count(found, differs=found.published != found.computed)

    def count(self, found: Difference, *, differs: bool) -> None:
        self.compared += 1
        if differs:
            self.differences.append(found)
        elif found.line and not found.figure.startswith("strike"):
            self.agreed.append(found)

    def take(self, found: Difference) -> None:
        self.compared += 1
        self.taken.append(found)

    def __add__(self, other: "Reconciliation") -> "Reconciliation":
        return Reconciliation(**{name: value + getattr(other, name) for name, value in vars(self).items()})


def against_sizes(reports: Iterable[tuple[ProductStatus, Sequence[Series]]]) -> Reconciliation:
    """Check each size of a day's price file against the product's state on that day."""
    result = Reconciliation()
    for state, rows in reports:
        option = state.type == "option"
        sizes = {(r.version * option, is_lepo(r.strike, state.currency), r.contract_size) for r in rows}
        for version, lepo, size in sorted({(v, lepo and v > 0, size) for v, lepo, size in sizes if size}):
            figure = "contract size" + (f", {'LEPO ' * lepo}version {version}" if option else "")
            own = state.size_of(version, lepo)
            if state.contract_size is None:
                result.unchecked.append(Unchecked(state.code, figure, "the product waits for an input"))
            elif own is None and lepo:
                result.unchecked.append(Unchecked(state.code, figure, "no such LEPO is on record"))
            else:
                found = Difference(state.code, figure, size, own or "no such version")
                result.count(found, differs=not is_same_size(size, own, state, rows[0].date))
    if codes := sorted({difference.product or "" for difference in result.differences}):
        result.causes.append(f"The likely cause is a missed earlier action on {', '.join(codes[:20])}.")
    return result
