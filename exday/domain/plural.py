"""A count with its noun."""


def how_many(count: int, noun: str, plural: str = "") -> str:
    """Return "1 row" or "2 rows". `plural` is for a noun that does not just add an s."""
    if count == 1:
        return f"1 {noun}"
    return f"{count} {plural or noun + 's'}"
