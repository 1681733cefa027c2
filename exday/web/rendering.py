"""Templates into pages. All values are escaped."""

from collections.abc import Mapping
from decimal import Decimal
from urllib.parse import quote, urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined
from starlette.responses import Response

from exday.projections.trail import words


def _shown(value: object) -> object:
    return "" if value is None else format(value, "f") if isinstance(value, Decimal) else value


def link(path: str, name: object = "", **query: object) -> str:
    given = urlencode({key: value for key, value in query.items() if value})
    return path + quote(str(name), safe="") + f"?{given}" * bool(given)


_TEMPLATES = Environment(
    loader=PackageLoader("exday.web"),
    autoescape=True,
    undefined=StrictUndefined,
    finalize=_shown,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters["words"] = words
_TEMPLATES.globals["link"] = link


def page(
    template: str, status: int = 200, headers: Mapping[str, str] | None = None, **values: object
) -> Response:
    html = _TEMPLATES.get_template(template).render(values)
    return Response(html.encode(errors="replace"), status, headers, "text/html")
