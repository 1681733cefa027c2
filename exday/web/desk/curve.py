"""The geometry of a drawn sweep: one product's new size, or else R, over the values that were tried."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from exday.uses.what_if.sweeping import SweepRow

_LEFT, _RIGHT, _TOP, _BOTTOM = 100, 540, 15, 205  # in a drawing of 560 by 250


class Point(NamedTuple):
    x: float
    y: float
    value: Decimal
    result: Decimal


class Curve(NamedTuple):
    what: str
    points: list[Point]


def curve_of(rows: Sequence[SweepRow]) -> Curve | None:
    """Return the curve, or None for less than two points.

    The product with the most different sizes is drawn, since options are rounded to whole shares.
    """
    sizes: dict[str | None, dict[Decimal, Decimal]] = {}
    for row in rows:
        if row.size_after:
            sizes.setdefault(row.code, {})[row.value] = row.size_after
    if sizes:
        code = max(sizes, key=lambda code: len(set(sizes[code].values())))
        what, results = f"New size of {code}", sizes[code]
    else:
        what, results = "R", {row.value: row.r_factor for row in rows if row.r_factor}
    if len(results) < 2:
        return None
    across, up = _spread(list(results), _LEFT, _RIGHT), _spread(list(results.values()), _BOTTOM, _TOP)
    return Curve(what, [Point(x, y, *pair) for x, y, pair in zip(across, up, results.items(), strict=True)])


def _spread(values: list[Decimal], start: int, end: int) -> list[float]:
    """Return each value's place from the lowest, at `start`, to the highest. These are pixels, so floats will do."""
    low, high = float(min(values)), float(max(values))
    return [round(start + (end - start) * (float(value) - low) / (high - low or 1), 1) for value in values]
