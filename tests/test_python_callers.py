"""What a program may give to `Ledger`, and do with its answers."""

from tests.support import CUM, option


def test_changing_an_answer_changes_no_later_one(ledger):
    ledger.record(option(versions={1: "104.5"}))
    ledger.record(option("XYZ"))
    ledger.status("ABC", on=CUM, known_at=1)[0].versions.pop(1)
    assert str(ledger.status("ABC", on=CUM, known_at=1)[0].versions[1]) == "104.5"
