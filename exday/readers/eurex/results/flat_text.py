"""A page's text as one line. Line ends mean nothing in a result, since copying loses them."""

import re
from bisect import bisect_right
from itertools import accumulate, pairwise

from exday.readers.eurex.patterns import lazy
from exday.readers.eurex.results.forms import ARROW
from exday.readers.eurex.terms.prose import CURRENCY

_GLUED = lazy(
    r"(?<=[\w.:)])(?=Adjust|adjusted|Closing|R-[Ff]a[ck]tor|Version \d|LEPO|Options?:|Futures?:|No adj|"
    r"Equaliz|current V)"
    rf"|(?<=[a-z]{{4}}\.)(?=\d)|(?<=[.,]\d\d)(?=[A-Za-z]{{2}})|(?<=\d{{3}})(?=[A-Z][a-z]|[A-Z]{{3}}\d\d\b)|(?<={CURRENCY})(?=\d+[.,]\d)"
    r"|(?:(?<=[Ss]ize)|(?<=[Ss]izes)|(?<=rice)|(?<=rices)|(?<=eries)|(?<=größe)|(?<=preis))(?=\d*[A-Z][A-Z0-9]+\b)"
)
_VERSION_STEP = lazy(rf"(version) ?(\d\d?) ?{ARROW} ?(\d\d?)\b(?![.,]\d)", re.IGNORECASE)


def _old_version(step: re.Match[str]) -> str:
    """In "Version 0-->1" the arrow leads to the next version, and not to a size."""
    return f"{step[1]} {step[2]}" if int(step[3]) == int(step[2]) + 1 else step[0]


class FlatText:
    """A text as one line, which remembers the lines that it had."""

    def __init__(self, text: str) -> None:
        text = _GLUED.sub(" ", re.sub(r"[|*]", " ", text).replace("€", " EUR "))
        text = _VERSION_STEP.sub(_old_version, text)
        lines = [" ".join(line.split()) for line in text.split("\n")]
        self.text = "".join(f"{line} " for line in lines if line)
        self._starts = list(accumulate((len(line) + bool(line) for line in lines), initial=0))

    def line_at(self, offset: int) -> int:
        return bisect_right(self._starts, offset)

    def lines(self, start: int, end: int) -> list[str]:
        """Return the part between two offsets, broken where the text's lines ended."""
        cuts = [start, *self._starts[self.line_at(start) : self.line_at(end)], end]
        return [self.text[a:b].strip() for a, b in pairwise(cuts)]

    def line_end(self, offset: int) -> int:
        return self._starts[min(self.line_at(offset), len(self._starts) - 1)]
