"""Templates into pages, and tables into downloads. All values are escaped."""

import io
import re
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from contextvars import ContextVar
from decimal import Decimal
from functools import partial
from html import escape
from itertools import cycle
from typing import IO, Literal, NamedTuple
from urllib.parse import quote, urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from starlette.responses import RedirectResponse, Response, StreamingResponse

from exday.ledger.asking.actions import ActionLine
from exday.ledger.auditing.reporting import Report
from exday.ledger.times import pasteable
from exday.projections.trail import Entry, words
from exday.web.sessions import Session
from exday.writers import calendar
from exday.writers.report import write_report
from exday.writers.tables import Table, write_to

PAGE_ROWS = 50
Format = Literal["", "xlsx", "csv"]


class Visit(NamedTuple):
    depth: int  # of the page below the start page
    path: str
    session: Session | None


VISIT: ContextVar[Visit] = ContextVar("visit")


def _shown(value: object) -> object:
    return "" if value is None else format(value, "f") if isinstance(value, Decimal) else value


def link(path: str, name: object = "", /, **query: object) -> str:
    """Relative, so that it holds behind a proxy under any prefix."""
    given = urlencode({key: value for key, value in query.items() if value})
    return (
        ("../" * VISIT.get().depth or "./") + path[1:] + quote(str(name), safe="") + f"?{given}" * bool(given)
    )


def _labelled(rows: Markup, headings: Sequence[str]) -> Markup:
    """Each cell gets its heading, which a narrow screen shows in place of the table's head."""
    labels = cycle(escape(heading.lstrip(">")) for heading in headings)
    return Markup(
        re.sub(r"<(t[dh])(?=[ >])", lambda cell: f'<{cell[1]} data-label="{next(labels)}"', str(rows))
    )


_TEMPLATES = Environment(
    loader=PackageLoader("exday.web"),
    autoescape=True,
    undefined=StrictUndefined,
    finalize=_shown,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters.update(words=words, labelled=_labelled, time=pasteable)
_TEMPLATES.globals.update(link=link, visit=VISIT.get, PAGE_ROWS=PAGE_ROWS)


def page(
    template: str, status: int = 200, headers: Mapping[str, str] | None = None, **values: object
) -> Response:
    html = _TEMPLATES.get_template(template).render(values)
    return Response(html.encode(errors="replace"), status, headers, "text/html")


def redirect(path: str) -> Response:
    return RedirectResponse(link(path), 303)


def attachment(name: str, file: IO[bytes]) -> Response:
    """Never shown in place: a recorded file may be anybody's HTML."""

    def chunks() -> Iterator[bytes]:
        with file:
            file.seek(0)
            yield from iter(partial(file.read, 2**20), b"")

    safe = re.sub(r"[^A-Za-z0-9._-]+", "_", name)[-100:]
    return StreamingResponse(
        chunks(), 200, {"Content-Disposition": f'attachment; filename="{safe}"'}, "application/octet-stream"
    )


def download(name: str, format: str, tables: Sequence[Table]) -> Response:
    with ExitStack() as stack:
        file = stack.enter_context(tempfile.TemporaryFile())
        write_to(file, f".{format}", tables)
        stack.pop_all()
    return attachment(f"{name}.{format}", file)


def calendar_file(lines: Sequence[ActionLine], last: Entry | None) -> Response:
    headers = {"Content-Disposition": 'attachment; filename="actions.ics"'}
    return Response(calendar.calendar_of(lines, last), 200, headers, calendar.MEDIA_TYPE)


def report_file(name: str, report: Report) -> Response:
    write_report(file := io.BytesIO(), report)
    return attachment(f"{name}.zip", file)
