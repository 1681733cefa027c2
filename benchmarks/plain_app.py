"""What a team would otherwise write: an `eventsourcing` application with default settings."""

import datetime as dt
from decimal import Decimal
from typing import Any
from uuid import NAMESPACE_OID, UUID, uuid5

from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event
from eventsourcing.persistence import JSONTranscoder, Transcoding

_STATUS = {"RunOffBegan": "run_off", "Halted": "halted", "Discontinued": "discontinued"}


class ProductFact(Aggregate):
    def __init__(self, code: str) -> None:
        self.days: list[tuple[dt.date | None, str, Decimal | None]] = [(None, "active", None)]

    @staticmethod
    def create_id(code: str) -> UUID:
        return uuid5(NAMESPACE_OID, code)

    @event("Happened")
    def happen(self, name: str, data: dict[str, Any]) -> None:
        _, status, size = self.days[-1]
        if name == "Listed":
            size = data["terms"]["contract_size"]
        elif name == "Adjusted":
            size = data["sizes"][0]["after"]
        self.days.append((data["date"], _STATUS.get(name, status), size))


class _Date(Transcoding):
    type = dt.date
    name = "date"

    def encode(self, obj: dt.date) -> str:
        return obj.isoformat()

    def decode(self, data: str) -> dt.date:
        return dt.date.fromisoformat(data)


class PlainApplication(Application[UUID]):
    def __init__(self, path: str) -> None:
        super().__init__({"PERSISTENCE_MODULE": "eventsourcing.sqlite", "SQLITE_DBNAME": path})

    def register_transcodings(self, transcoder: JSONTranscoder) -> None:
        super().register_transcodings(transcoder)
        transcoder.register(_Date())

    def save_step_by_step(self, code: str, events: list[tuple[str, dict[str, Any]]]) -> None:
        product = ProductFact(code)
        for name, data in events:
            product.happen(name, data)
            self.save(product)

    def load(self, code: str) -> ProductFact:
        product: ProductFact = self.repository.get(ProductFact.create_id(code))
        return product

    def status(self, code: str, on: dt.date) -> tuple[str, Decimal | None]:
        return [(status, size) for day, status, size in self.load(code).days if day is None or day <= on][-1]
