"""The templates' environment, for the report and the desk. Every value is escaped."""

import re
from collections.abc import Sequence
from decimal import Decimal
from html import escape
from itertools import cycle

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from exday.domain.plural import how_many
from exday.projections.times import in_frankfurt, pasteable
from exday.projections.views import stories
from exday.projections.views.next_steps import NEED_WORDS
from exday.writers import timeline, wording

# Values are escaped, so each < and > in a page belongs to a tag. These elements can hold no <span>.
_PLAIN_TEXT = re.compile(r"<(svg|textarea|title|select|style)\b")
# A date in running text, which is neither within a tag nor a part of an id. The pattern begins at its first hyphen,
# since a search for a hyphen is many times as quick as one for a digit.
_MONTH_AND_DAY = re.compile(r"-(?<=(?<![\w-])\d{4}-)\d\d-\d\d(?![\w-]|[^<>]*+>)")


def with_unbroken_dates(html: str) -> str:
    """Return a page with each date marked, so that the style sheet can keep a line from breaking at its hyphens."""
    parts, position = [], 0
    while element := _PLAIN_TEXT.search(html, position):
        end = html.index(f"</{element[1]}>", element.start())
        parts += [_marked(html[position : element.start()]), html[element.start() : end]]
        position = end
    return "".join([*parts, _marked(html[position:])])


def _marked(html: str) -> str:
    parts, position = [], 0
    for match in _MONTH_AND_DAY.finditer(html):
        start, end = match.start() - len("2019"), match.end()
        parts += [html[position:start], f'<span class="date">{html[start:end]}</span>']
        position = end
    return "".join([*parts, html[position:]])


def _shown(value: object) -> object:
    """Return what a template prints for a value: no exponent in a number, and nothing for None."""
    if isinstance(value, Decimal):
        return format(value, "f")
    return "" if value is None else value


def _labelled(rows: Markup, headings: Sequence[str]) -> Markup:
    """Return the rows with its heading on each cell, which a narrow screen shows in place of the table's head."""
    labels = cycle(escape(heading.lstrip(">")) for heading in headings)
    return Markup(
        re.sub(r"<(t[dh])(?=[ >])", lambda cell: f'<{cell[1]} data-label="{next(labels)}"', str(rows))
    )


def _listed(items: Sequence[str]) -> str:
    """Return "A, B and C"."""
    *others, last = list(items) or ["nothing"]
    return f"{', '.join(others)} and {last}" if others else last


def environment(*packages: str) -> Environment:
    """Return one that finds our templates and those of `packages`. Without a global `link`, nothing is linked."""
    templates = Environment(
        loader=ChoiceLoader([PackageLoader(package) for package in (*packages, "exday.writers")]),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        optimized=False,  # folding constants takes longer than it saves, and a command compiles its templates anew
    )
    templates.filters.update(
        words=wording.words,
        label=wording.label,
        worded=wording.worded,
        event_words=wording.event_words,
        need=NEED_WORDS.__getitem__,
        how_many=how_many,
        listed=_listed,
        labelled=_labelled,
        time=pasteable,
        local=in_frankfurt,
    )
    templates.globals.update(
        link=None,
        draw=timeline.draw,
        life_rows=stories.life_rows,
        same_sheets=stories.same_sheets,
        factors_used=stories.factors_used,
        shared_calculation=stories.shared_calculation,
    )
    return templates
