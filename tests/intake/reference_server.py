"""A stand-in for Eurex's reference data API on loopback. It validates each query against a schema."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from graphql import build_schema, graphql_sync

KEY = "made-up-key-0123456789"
_CONTRACT = "Product: String ContractID: Int CallPut: String Strike: Float VersionNr: Int ContractSize: Float"
_CONTRACT += " ContractDate: Date ExpirationDate: Date "
_LATER = "OpenInterest: Int SettlementPrice: Float SettlementDate: Date PreviousStrike: Float"
_LATER += " PreviousContractSize: Float CapitalAdjusmentDate: Date"


def schema(later, lacks=""):
    texts = "Product Name ProductISIN ProductType Currency UnderlyingName UnderlyingISIN EquityISIN"
    rows = {
        "ProductInfos": " ".join(f"{name}: String" for name in texts.split()) + " ContractSize: Float",
        "Contracts": _CONTRACT + (_LATER if later else "PreviousDaySettlementPrice: Float"),
        "SettlementPrices": "Product: String ContractID: Int PriceType: String "
        "SettlementPrice: Float SettlementDate: Date",
    } | ({"FlexibleContracts": _CONTRACT + _LATER} if later else {})
    rows = {name: fields.replace(lacks, "") for name, fields in rows.items()}
    page, info = (", page: Page", "pageInfo: PageInfo") if later else ("", "")
    return build_schema(
        "scalar Date input Eq {eq: String} input Filter {Product: Eq} input Page {first: Int after: String} "
        "type PageInfo {hasNextPage: Boolean endCursor: String} "
        + " ".join(
            f"type {n} {{{fields}}} type {n}Answer {{date: Date data: [{n}] {info}}}"
            for n, fields in rows.items()
        )
        + f"type Query {{{' '.join(f'{n}(filter: Filter{page}): {n}Answer' for n in rows)}}}"
    )


class ReferenceServer(ThreadingHTTPServer):
    """`troubles` are answered in turn: None for the true answer, else a status, headers and a body."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/"
        self.later, self.date, self.tables, self.troubles, self.queries = True, None, {}, [], []
        self.lacks = ""
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def resolve(self, info, filter=None, page=None):
        rows = [
            row
            for row in self.tables.get(info.field_name, [])
            if not filter or row["Product"] == filter["Product"]["eq"]
        ]
        assert filter or info.field_name == "ProductInfos"
        assert not page or page["first"] <= 1_000
        start, count = (int(page.get("after", 0)), 2) if page else (0, len(rows))
        more = {"hasNextPage": start + count < len(rows), "endCursor": str(start + count)}
        return {"date": self.date, "data": rows[start : start + count], "pageInfo": more}


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        server, query = self.server, json.loads(self.rfile.read(int(self.headers["Content-Length"])))["query"]
        server.queries.append(query)
        answer = server.troubles.pop(0) if server.troubles else None
        if self.headers["X-DBP-APIKEY"] != KEY:
            answer = 401, {}, ""
        if answer is None:
            known = schema(server.later, server.lacks)
            result = graphql_sync(known, query, dict.fromkeys(known.query_type.fields, server.resolve))
            answer = 200, {}, json.dumps(result.formatted)
        self.send_response(answer[0])
        for header in answer[1].items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(answer[2].encode())

    def log_message(self, *arguments):
        pass
