"""Eurex's reference data API: the only use of the network in exday.

Three forms of its schema are known. So exday asks for all that it can use, and leaves out what the server says
it lacks.
"""

import json
import re
import ssl
import time
from contextlib import suppress
from typing import Any, NamedTuple, NoReturn, cast

import httpx

from exday.domain.advice import Message, Option
from exday.domain.errors import Refused, quoted
from exday.readers.formats.document import MAX_FILE_BYTES, Document
from exday.readers.formats.numbers import Bare

ADDRESS = "https://api.developer.deutsche-boerse.com/eurex-prod-graphql/"
PAGE_ROWS = 1_000  # more is a server error
MAX_PAGES = 500
MAX_SECONDS = 120  # for one answer
MAX_WAIT = 60
WAITS = (0.5, 1, 2, 4)  # between tries
BUSY_WAITS = (10, 15, 25, 25)  # after a 429 that names no time; the service's users wait as long

_SERIES = "Product ContractID CallPut Strike VersionNr ContractSize ContractDate ExpirationDate"
_ADJUSTMENT = "PreviousStrike PreviousContractSize CapitalAdjusmentDate"
_SETTLEMENT = "OpenInterest SettlementPrice SettlementDate"
_FIELDS = {
    "ProductInfos": "Product Name ProductISIN ProductType Currency ContractSize UnderlyingISIN",
    "Contracts": _SERIES,
    "FlexibleContracts": _SERIES,
    "SettlementPrices": "Product ContractID PriceType SettlementPrice SettlementDate",
}
_OPTIONAL = {
    "ProductInfos": "page EquityISIN",
    "Contracts": f"page {_SETTLEMENT} {_ADJUSTMENT}",
    "FlexibleContracts": f"FlexibleContracts page {_SETTLEMENT} {_ADJUSTMENT}",
    "SettlementPrices": "page",
}
_UNKNOWN = r"""(?i)\b(?:field argument|field|argument) ['"`]?(\w+)"""


class Answer(NamedTuple):
    """A query's rows, with numbers as the text that was sent, and the day for which they hold."""

    name: str
    date: str | None
    rows: list[dict[str, Any]]


class _Trouble(NamedTuple):
    """Why a try has failed, where the next one may not."""

    cause: str
    asked_wait: float | None = None  # seconds, if the server names them
    is_busy: bool = False


class _Lacking(Exception):
    """The server's schema lacks something that exday can do without."""


def _is_untrusted(error: BaseException | None) -> bool:
    """Return whether a connection failed for its certificate, which no further try mends."""
    while error and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    return error is not None


class ReferenceApi:
    def __init__(self, key: str | None, url: str | None = None) -> None:
        self._key = (key or "").strip()
        if not self._key:
            raise Refused(
                "Set EUREX_API_KEY to your key for Eurex's reference data API. Nothing was asked or stored."
            )
        if not (self._key.isascii() and self._key.isprintable()):
            raise Refused("EUREX_API_KEY holds a character that no key has. Copy the key again.")
        try:
            self._url = httpx.URL(url or ADDRESS)
        except httpx.InvalidURL:
            self._url = httpx.URL("")
        is_local = self._url.host in ("localhost", "127.0.0.1", "::1")
        if (
            self._url.userinfo
            or not self._url.host
            or self._url.scheme not in ("https", "http" if is_local else "https")
        ):
            raise Refused(
                Message(
                    Option("url"),
                    " must be an https:// address without a password; http:// would send the key in the "
                    "clear.",
                )
            )
        self._client = self._new_client(trust_env=not is_local)
        self._offered = {query: parts.split() for query, parts in _OPTIONAL.items()}
        self.documents: list[Document] = []

    def _new_client(self, *, trust_env: bool) -> httpx.Client:
        # Neither a redirect nor, for plain HTTP, a proxy may carry the key elsewhere.
        try:
            return httpx.Client(
                headers={"X-DBP-APIKEY": self._key},
                timeout=httpx.Timeout(30, connect=10),
                follow_redirects=False,
                trust_env=trust_env,
            )
        except ImportError:
            self._refuse("cannot be reached through a SOCKS proxy without `pip install 'httpx[socks]'`")
        except OSError:
            self._refuse("cannot be trusted: SSL_CERT_FILE or SSL_CERT_DIR names no certificates. Check them")
        except (ValueError, httpx.InvalidURL):  # its text may hold the proxy's password
            self._refuse("cannot be reached: HTTPS_PROXY or ALL_PROXY is no address of a proxy. Check them")

    def close(self) -> None:
        self._client.close()

    def products(self) -> Answer:
        return self._ask("ProductInfos")

    def series(self, code: str) -> dict[str, Answer]:
        return {
            query: self._ask(query, code) for query in ("Contracts", "SettlementPrices", "FlexibleContracts")
        }

    def _ask(self, query: str, code: str | None = None) -> Answer:
        while query != "FlexibleContracts" or query in self._offered[query]:
            with suppress(_Lacking):  # each such answer shortens the question, so this ends
                return self._all_pages(query, code)
        return Answer(query, None, [])

    def _all_pages(self, query: str, code: str | None) -> Answer:
        name = "-".join(filter(None, ["eurex-api", query, code]))
        rows: list[dict[str, Any]] = []
        days, cursors = set(), [""]
        while len(cursors) <= MAX_PAGES and len(set(cursors)) == len(cursors):
            content = self._post(self._query(query, code, cursors[-1]))
            page = self._page(query, content)
            self.documents.append(Document(f"{name}-{len(cursors)}.json", content))
            rows += [row for row in page["data"] if isinstance(row, dict)]
            days.add(str(page.get("date") or ""))
            more = page.get("pageInfo") or {}
            if len(days) > 1:
                self._refuse("changed its data between two pages. Try again")
            if not more.get("hasNextPage"):
                return Answer(name, days.pop() or None, rows)
            cursors.append(str(more.get("endCursor") or ""))
        self._refuse(f"does not come to an end of its pages for {query}")

    def _query(self, query: str, code: str | None, cursor: str) -> str:
        # A JSON string is a GraphQL string too.
        arguments = [f"filter: {{Product: {{eq: {json.dumps(code)}}}}}"] if code else []
        offered, paging = self._offered[query], ""
        if "page" in offered:
            after = f", after: {json.dumps(cursor)}" if cursor else ""
            arguments.append(f"page: {{first: {PAGE_ROWS}{after}}}")
            paging = "pageInfo {hasNextPage endCursor}"
        fields = " ".join([_FIELDS[query], *(part for part in offered if part not in ("page", query))])
        call = f"{query}({', '.join(arguments)})" if arguments else query
        return f"{{{call} {{date data {{{fields}}} {paging}}}}}"

    def _leave_out(self, query: str, messages: list[str]) -> bool:
        """Stop asking for what the messages call unknown. Each names that first, and then what does exist."""
        unknown = (re.search(_UNKNOWN, message) for message in messages)
        lacking = {match[1].replace("pageInfo", "page") for match in unknown if match}
        asked = self._offered[query]
        self._offered[query] = [part for part in asked if part not in lacking]
        return self._offered[query] != asked

    def _page(self, query: str, content: bytes) -> dict[str, Any]:
        try:
            answer = json.loads(content, parse_float=Bare, parse_int=Bare, parse_constant=Bare)
            if errors := answer.get("errors"):
                messages = [str(error.get("message")) for error in errors]
                if self._leave_out(query, messages):
                    raise _Lacking
                without_key = "; ".join(messages).replace(self._key, "[key]")
                self._refuse(f"answers {query} with an error: {quoted(without_key)}")
            page = answer["data"][query]
            if query != "ProductInfos" and (page is None or page["data"] is None):
                return {"data": []}  # the product has nothing of this kind
            if isinstance(page["data"], list) and isinstance(page.get("pageInfo") or {}, dict):
                return cast(dict[str, Any], page)
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            pass
        self._refuse(
            Message(f"gives an answer to {query} that is not of the known form. Check ", Option("url"))
        )

    def _post(self, query: str) -> bytes:
        """Return the answer to a query, which is tried again while the trouble may pass."""
        outcome = self._try(query)
        for usual_wait, busy_wait in zip(WAITS, BUSY_WAITS, strict=False):
            if isinstance(outcome, bytes):
                break
            seconds = outcome.asked_wait
            if seconds is None:
                seconds = busy_wait if outcome.is_busy else usual_wait
            if seconds > MAX_WAIT:
                break
            time.sleep(seconds)
            outcome = self._try(query)
        if isinstance(outcome, _Trouble):
            self._refuse(f"{outcome.cause}. Try again later")
        return outcome

    def _try(self, query: str) -> bytes | _Trouble:
        """Return the answer, or a trouble that may pass. Refuse at one that will not."""
        try:
            response, content = self._send(query)
            if response.status_code in (404, 405) and self._url.path.endswith("/"):
                self._url = self._url.join("graphql")  # some keys need this form of the address
                response, content = self._send(query)
        except httpx.HTTPError as error:
            if _is_untrusted(error):
                self._refuse(
                    "shows a certificate that is not trusted. If your firm's proxy inspects TLS, name the file "
                    "of its certificates in SSL_CERT_FILE"
                )
            return _Trouble(f"cannot be reached ({type(error).__name__})")
        status = response.status_code
        if status == 200 or (status == 400 and b'"errors"' in content):
            return content.replace(self._key.encode(), b"[key]") if len(self._key) > 7 else content
        if status in (401, 403):
            self._refuse(f"refuses the key (HTTP {status}). Check EUREX_API_KEY")
        if status != 429 and status < 500:
            self._refuse(Message(f"answers with HTTP {status}. Check ", Option("url")))
        retry_after = response.headers.get("retry-after", "")
        asked_wait = int(retry_after) if re.fullmatch("[0-9]{1,8}", retry_after) else None
        return _Trouble(f"answers with HTTP {status}", asked_wait, is_busy=status == 429)

    def _send(self, query: str) -> tuple[httpx.Response, bytes]:
        content, deadline = bytearray(), time.monotonic() + MAX_SECONDS
        with self._client.stream("POST", self._url, json={"query": query, "variables": {}}) as response:
            for chunk in response.iter_bytes():
                content += chunk
                if len(content) > MAX_FILE_BYTES or time.monotonic() > deadline:
                    self._refuse(f"sends more than {MAX_FILE_BYTES >> 20} MB, or takes over {MAX_SECONDS} s")
        return response, bytes(content)

    def _refuse(self, trouble: str) -> NoReturn:
        raise Refused(
            Message(f"The reference data API at {self._url.host} ", trouble, ". Nothing was stored.")
        ) from None
