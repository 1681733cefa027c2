"""Why a page's figures are likely to differ from the ledger's, in sentences.

The decision finds the cause of each product's differences, and `FiguresCompared` holds it. Only what the
decision never sees is explained here: the page's close, its R, its versions and the products it leaves alone.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from exday.domain import events as ev
from exday.domain.rules.comparing import Cause
from exday.domain.rules.factor import Factor
from exday.domain.rules.implied import explanation
from exday.projections.views.breaks import cause_in_words
from exday.projections.views.differences import Difference

_TOO_FEW_TO_TELL_A_MISPRINT = 3  # figures that were compared


@dataclass
class PageDifferences:
    """A page's differences, by what they are about."""

    closes: list[Difference] = field(default_factory=list)
    r_factors: list[Difference] = field(default_factory=list)
    versions: list[Difference] = field(default_factory=list)
    not_adjusted: list[Difference] = field(default_factory=list)  # Eurex leaves alone what the ledger adjusts
    # Those that the decision found: the first of each product, with the comparison that gives its cause.
    decided: list[tuple[Difference, ev.FiguresCompared]] = field(default_factory=list)


def likely_causes(
    differences: PageDifferences, factor: Factor | None, *, compared: int, is_recorded: bool
) -> list[str]:
    """Return a sentence for each cause, the likeliest first.

    Another close or R explains all figures that follow from R, so it takes the place of their causes. But a
    recorded page's breaks name those causes in the same receipt, so there it takes the place of "inputs" only.
    """
    decided = differences.decided
    another_input = _another_input(differences, factor, compared)
    causes_from_r = {event.cause for _, event in decided if _follows_from_r(event)}
    breaks_name_another_cause = is_recorded and bool(causes_from_r - {"inputs"})
    causes = []
    if another_input and not breaks_name_another_cause:
        causes.append(another_input)
        decided = [(difference, event) for difference, event in decided if not _follows_from_r(event)]
    causes += [f"{cause_in_words(cause)}: {example}" for cause, example in _examples(decided).items()]
    if differences.not_adjusted:
        causes.append(f"other open interest than is on record for {differences.not_adjusted[0].product}")
    if differences.versions and not causes:
        causes.append(f"a misprint, since the other figures agree: {differences.versions[0]}")
    return [f"The likely cause is {cause}." for cause in causes]


def _follows_from_r(event: ev.FiguresCompared) -> bool:
    return event.source == "result" and event.cause != "waiver"


def _examples(decided: Sequence[tuple[Difference, ev.FiguresCompared]]) -> Mapping[Cause, Difference]:
    """Return the first difference for each cause."""
    examples: dict[Cause, Difference] = {}
    for difference, event in decided:
        if event.cause:
            examples.setdefault(event.cause, difference)
    return examples


def _another_input(differences: PageDifferences, factor: Factor | None, compared: int) -> str | None:
    """Return the cause that the page's own close or R shows, if one of them differs."""
    if differences.closes:
        return f"another close: {differences.closes[0]}"
    if not differences.r_factors:
        return None
    r = differences.r_factors[0]
    if compared > _TOO_FEW_TO_TELL_A_MISPRINT and not differences.decided:
        return f"a misprint of R: {r}, and the other figures agree"
    why = ""
    if factor and isinstance(r.published, Decimal):
        published = factor.model_copy(update={"r": r.published, "from_terms": factor.from_terms or factor.r})
        why = explanation(published, None)
    return f"a regular dividend or other terms: {r}{why}"
