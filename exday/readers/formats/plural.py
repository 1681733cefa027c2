"""A count with its noun."""


def how_many(count: int, noun: str) -> str:
    """Return "1 row" or "2 rows". It is for nouns whose plural adds an s."""
    if count == 1:
        return f"1 {noun}"
    return f"{count} {noun}s"
