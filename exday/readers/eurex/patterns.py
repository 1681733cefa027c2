"""Patterns that are compiled when they are first used.

The readers of prose have over a hundred. Compiling all takes longer than reading a page, which needs only some.
"""

import re
from functools import cached_property
from typing import Any, cast


class _LazyPattern:
    def __init__(self, pattern: str, flags: int) -> None:
        self.pattern, self._flags = pattern, flags

    @cached_property
    def _compiled(self) -> re.Pattern[str]:
        return re.compile(self.pattern, self._flags)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._compiled, name)


def lazy(pattern: str, flags: int = 0) -> re.Pattern[str]:
    """Return what has the methods of `re.compile(pattern, flags)`. The functions of `re` do not take it."""
    return cast(re.Pattern[str], _LazyPattern(pattern, flags))
