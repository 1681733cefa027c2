"""A team's own projection: the adjustments that stand, kept in its own database.

    python examples/follower.py exday.db ours.db

Each run takes up where the last one ended.
"""

import sys
from typing import Any
from uuid import NAMESPACE_URL, UUID, uuid5

from eventsourcing.application import ProcessingEvent
from eventsourcing.domain import Aggregate, event
from eventsourcing.system import Follower

from exday import Adjusted, Ledger, Superseded


class Adjustments(Aggregate):
    """One product's new sizes, under the versions that their events have in the ledger."""

    def __init__(self, code: str) -> None:
        self.sizes: dict[int, str] = {}

    @staticmethod
    def create_id(code: str) -> UUID:
        return uuid5(NAMESPACE_URL, f"/adjustments/{code}")

    @event
    def noted(self, version: int, size: str) -> None:
        self.sizes[version] = size

    @event
    def withdrawn(self, versions: list[int]) -> None:
        self.sizes = {version: size for version, size in self.sizes.items() if version not in versions}


class BackOffice(Follower[Any]):
    topics = ("Adjusted", "Superseded")

    def adjustments(self, code: str) -> Adjustments:
        own = Adjustments.create_id(code)
        return self.repository.get(own) if own in self.repository else Adjustments(code)

    def policy(self, told: Any, processing: ProcessingEvent[Any]) -> None:
        product = self.adjustments(told.code)
        match told.event:
            case Adjusted(date=day, sizes=[first, *_]):
                product.noted(told.originator_version, f"{day} {first.after}")
            case Superseded(versions=versions):
                product.withdrawn(list(versions))
        processing.collect_events(product)  # stored in one transaction with the position in the ledger


def catch_up(ledger: Ledger, path: str) -> BackOffice:
    office = BackOffice({"PERSISTENCE_MODULE": "eventsourcing.sqlite", "SQLITE_DBNAME": path})
    leader = ledger.application()
    office.follow(leader.name, leader.notification_log)
    office.pull_and_process(leader.name)
    return office


if __name__ == "__main__":
    with Ledger(sys.argv[1]) as opened, catch_up(opened, sys.argv[2]) as ours:
        for state in opened.status():
            print(state.code, *ours.adjustments(state.code).sizes.values(), sep="  ")
