"""Why a page's figures are likely to differ from the ledger's."""

from decimal import Decimal

from exday.domain.facts.page import Results
from exday.domain.rules.factor import Factor
from exday.domain.rules.implied import explanation
from exday.projections.differences import Reconciliation


def likely_causes(found: Reconciliation, results: Results, factor: Factor | None) -> list[str]:
    differences = found.differences
    close = next((d for d in differences if d.figure == "closing price"), None)
    r = next((d for d in differences if d.figure == "R"), None)
    old = [d for d in differences if d.figure.startswith("old") and "size" in d.figure]
    outcomes = [d for d in differences if isinstance(d.published, str)]
    rest = [d for d in differences if d not in (close, r, *old, *outcomes)]
    causes = []
    if close:
        causes.append(f"another close: {close}")
    elif r and not rest and found.compared > 3:
        causes.append(f"a misprint of R: {r}, and the other figures agree")
    elif r and factor and isinstance(r.published, Decimal):
        published = factor.model_copy(update={"r": r.published, "from_terms": factor.from_terms or factor.r})
        why = explanation(published, None)
        causes.append(f"{'a regular dividend' if 'dividend' in why else 'other terms'}: {r}{why}")
    # A page that prints only new sizes shows a missed action in those.
    only_new = {size.line for size in results.sizes if size.old is None and not size.lepo}
    if missed := old or [d for d in rest if d.line in only_new and "size" in d.figure and not (close or r)]:
        causes.append(f"a missed earlier action: {missed[0]}")
    if outcomes:
        causes.append(f"other open interest than is on record for {outcomes[0].product}")
    if (rest := [d for d in rest if d not in missed]) and not (close or r):
        is_few = len(rest) * 2 <= found.compared
        causes.append(
            f"a misprint, since most figures agree: {rest[0]}"
            if is_few
            else "another R: another close, a regular dividend or other terms"
        )
    return [f"The likely cause is {cause}." for cause in causes]
