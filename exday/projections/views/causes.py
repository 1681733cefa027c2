"""Why a page's figures are likely to differ from the ledger's."""

from decimal import Decimal

from exday.domain.facts.page import Results
from exday.domain.rules.factor import Factor
from exday.domain.rules.implied import explanation
from exday.projections.views.differences import Difference, Reconciliation


def likely_causes(found: Reconciliation, results: Results, factor: Factor | None) -> list[str]:
    """Sentences on why the figures differ, the likeliest first."""
    differences = found.differences
    close = next((d for d in differences if d.figure == "closing price"), None)
    r = next((d for d in differences if d.figure == "R"), None)
    old_sizes = [d for d in differences if d.figure.startswith("old") and "size" in d.figure]
    outcomes = [d for d in differences if d.figure == "outcome"]
    # A new size that starts from another old one differs for that reason.
    explained = {(d.product, d.line) for d in old_sizes}
    rest = [d for d in differences if d not in (close, r, *outcomes) and (d.product, d.line) not in explained]
    causes = []
    if close:
        causes.append(f"another close: {close}")
    elif r:
        causes.append(_another_r(r, factor, is_alone=not rest and found.compared > 3))
    # A page that prints only new sizes shows a missed action in those.
    only_new = {size.line for size in results.sizes if size.old is None and not size.lepo and not causes}
    missed = old_sizes or [d for d in rest if d.line in only_new and "size" in d.figure]
    rest = [] if causes else [d for d in rest if d not in missed]
    if missed:
        causes.append(f"a missed earlier action: {missed[0]}")
    if outcomes:
        causes.append(f"other open interest than is on record for {outcomes[0].product}")
    if rest and len(rest) * 2 <= found.compared:
        causes.append(f"a misprint, since most figures agree: {rest[0]}")
    elif rest:
        causes.append("another R: another close, a regular dividend or other terms")
    return [f"The likely cause is {cause}." for cause in causes]


def _another_r(r: Difference, factor: Factor | None, *, is_alone: bool) -> str:
    if is_alone:
        return f"a misprint of R: {r}, and the other figures agree"
    why = ""
    if factor and isinstance(r.published, Decimal):
        published = factor.model_copy(update={"r": r.published, "from_terms": factor.from_terms or factor.r})
        why = explanation(published, None)
    return f"{'a regular dividend' if 'dividend' in why else 'other terms'}: {r}{why}"
