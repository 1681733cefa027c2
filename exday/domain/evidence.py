"""What each of a product's sizes rests on. This is the only place that decides it."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from exday.domain.rules.comparing import Comparison
from exday.domain.state import Evidence

_STRONGEST_FIRST: tuple[Evidence, ...] = ("disputed", "published", "confirmed", "derived", "terms")


@dataclass(frozen=True)
class SizeEvidence:
    """The `basis` of each version's size, and the versions over which an open break lies. A future has version 0."""

    basis: Mapping[int, Evidence] = field(default_factory=dict)
    disputed: frozenset[int] = frozenset()

    def by_version(self, versions: Iterable[int]) -> dict[int, Evidence]:
        return {
            version: "disputed" if version in self.disputed else self.basis.get(version, "terms")
            for version in versions
        }

    def after_adjustment(self, versions: Collection[int], basis: Evidence) -> "SizeEvidence":
        """Return the evidence of the adjusted versions. What is worked out from a disputed size is disputed too."""
        return SizeEvidence(dict.fromkeys(versions, basis), frozenset(versions if self.disputed else ()))

    def after_comparison(
        self, sizes: Mapping[int, Comparison], disputes: Collection[int], *, may_settle: bool
    ) -> "SizeEvidence":
        """Return the evidence once Eurex's `sizes` are held against ours, and a break lies over `disputes`.

        A size that is newly confirmed ends an earlier dispute, if it `may_settle` one.
        """
        basis = dict(self.basis)
        is_newly_confirmed = False
        for version, figure in sizes.items():
            if figure.result != "agrees":
                basis[version] = "published"
            elif basis.get(version) == "derived":
                basis[version] = "confirmed"
                is_newly_confirmed = True
        still_disputed = frozenset() if is_newly_confirmed and may_settle else self.disputed
        return SizeEvidence(basis, still_disputed.union(disputes))


def overall(by_version: Mapping[int, Evidence]) -> Evidence | None:
    """Return the one word for a product. One confirmed version confirms the adjustment that made them all."""
    return next((evidence for evidence in _STRONGEST_FIRST if evidence in by_version.values()), None)
