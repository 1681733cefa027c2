"""Exact arithmetic, rounded once and half up, whatever the caller's decimal context."""

from decimal import ROUND_DOWN, ROUND_HALF_UP, Context, Decimal, DivisionByZero, InvalidOperation, Overflow
from fractions import Fraction

# Wide enough that sums and products are exact. A quotient is cut, not rounded,
# so that the one rounding which follows is the only one.
EXACT = Context(
    prec=120,
    rounding=ROUND_DOWN,
    Emin=-999_999,
    Emax=999_999,
    clamp=0,
    traps=[InvalidOperation, DivisionByZero, Overflow],
)
FIGURE_PLACES = 14
_UNITS = [Decimal(f"1e-{places}") for places in range(21)]


def rounded(value: Decimal, places: int) -> Decimal:
    """Return the value rounded half up to so many places."""
    result = value.quantize(_UNITS[places], ROUND_HALF_UP, EXACT)
    return result if result else result.copy_abs()  # no "-0.00"


def times(a: Decimal, b: Decimal, places: int) -> Decimal:
    """Return a × b, rounded once."""
    return rounded(EXACT.multiply(a, b), places)


def divided(a: Decimal, b: Decimal, places: int) -> Decimal:
    """Return a / b, rounded once."""
    return rounded(EXACT.divide(a, b), places)


def from_fraction(value: Fraction, places: int) -> Decimal:
    """Return the fraction as a decimal, rounded once."""
    return divided(Decimal(value.numerator), Decimal(value.denominator), places)


def trimmed(value: Decimal) -> Decimal:
    """Return the same number without zeros at the end of its fraction."""
    return Decimal(format(value.normalize(EXACT), "f"))


def figure(value: Fraction) -> Decimal:
    """Return an exact value, shortened for showing. R is never computed from it."""
    return trimmed(from_fraction(value, FIGURE_PLACES))


def places_of(value: Decimal) -> int:
    """Return how many digits follow the point, zeros included."""
    return len(f"{value:f}".partition(".")[2])
