"""Which rules decide: each entry records this, so that a corrected rule is not taken for tampering."""

from functools import cache

# Raise it once in a release that decides any past facts otherwise. A test holds the events to this number.
EDITION = 4
CHANGES = "docs/rules.md says what each edition corrects."


@cache
def holidays_version() -> str:
    from importlib.metadata import version

    return version("holidays")
