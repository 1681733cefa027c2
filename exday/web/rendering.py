"""Templates into pages, and tables into downloads. All values are escaped."""

import io
import re
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from contextvars import ContextVar
from functools import partial
from http import HTTPStatus
from typing import IO, Annotated, Literal, NamedTuple
from urllib.parse import quote, urlencode

from fastapi import Query
from starlette.responses import RedirectResponse, Response, StreamingResponse

from exday.domain.errors import LedgerUnavailable
from exday.projections.questions.action_lines import ActionLine
from exday.projections.views.trail import Entry
from exday.uses.audit.reporting import Report
from exday.web.passages import passages
from exday.web.sessions import Session
from exday.writers import calendar
from exday.writers.files import write_to
from exday.writers.html import environment, with_unbroken_dates
from exday.writers.report import write_report
from exday.writers.tables import Table

PAGE_ROWS = 50
OPEN_PAGES = ("/sign-in", "/sign-out", "/static/exday.css")  # anyone may see these
Skip = Annotated[int, Query(ge=0, le=10**9)]
Format = Literal["", "xlsx", "csv"]


class Visit(NamedTuple):
    """What every template may ask about the request."""

    depth: int  # of the page below the start page
    path: str
    session: Session | None
    count_proposals: Callable[[], int] = lambda: 0  # a request that the guard refuses learns nothing

    @property
    def may_write(self) -> bool:
        return self.session is not None and self.session.token.writes


VISIT: ContextVar[Visit] = ContextVar("visit")


def link(path: str, name: object = "", /, **query: object) -> str:
    """Return a page's address. It is relative, so that it holds behind a proxy under any prefix."""
    address = ("../" * VISIT.get().depth or "./") + path.removeprefix("/") + quote(str(name), safe="")
    given = {key: value for key, value in query.items() if value}
    return f"{address}?{urlencode(given)}" if given else address


_TEMPLATES = environment("exday.web")
_TEMPLATES.globals.update(link=link, visit=VISIT.get, PAGE_ROWS=PAGE_ROWS, passages=passages)


def _waiting_proposals(status: int) -> int:
    """Return the count for the menu, or 0 on a page that anyone may see and on one that tells of a failure."""
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR or VISIT.get().path in OPEN_PAGES:
        return 0
    try:
        return VISIT.get().count_proposals()
    except LedgerUnavailable:
        return 0


def page(
    template: str, status: int = 200, headers: Mapping[str, str] | None = None, **values: object
) -> Response:
    values["waiting_proposals"] = _waiting_proposals(status)
    html = with_unbroken_dates(_TEMPLATES.get_template(template).render(values))
    return Response(html.encode(errors="replace"), status, headers, "text/html")


def redirect(path: str) -> Response:
    return RedirectResponse(link(path), 303)


def attachment(name: str, file: IO[bytes]) -> Response:
    """Return a file to save. It is never shown in place, since a recorded file may be anybody's HTML."""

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
        stack.pop_all()  # the download closes it
    return attachment(f"{name}.{format}", file)


def calendar_file(lines: Sequence[ActionLine], last: Entry | None) -> Response:
    headers = {"Content-Disposition": 'attachment; filename="actions.ics"'}
    return Response(calendar.calendar_of(lines, last), 200, headers, calendar.MEDIA_TYPE)


def report_file(name: str, report: Report) -> Response:
    file = io.BytesIO()
    write_report(file, report)
    return attachment(f"{name}.zip", file)
