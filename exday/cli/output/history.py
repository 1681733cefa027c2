"""A product's events, laid out for a terminal."""

from collections.abc import Sequence

from exday.cli.output.formats import write, write_table
from exday.projections.times import pasteable
from exday.projections.views.trail import HistoryItem


def show_history(items: Sequence[HistoryItem]) -> None:
    several = len({item.code for item in items}) > 1
    rows = []
    for item in items:
        what = item.summary
        if item.superseded_by:
            what += f" [superseded by entry {item.superseded_by}: {item.superseded_because}]"
        rows.append((item.date or "start", item.code if several else "", item.event, item.entry, what))
    write_table(["Date", "Code", "Event", ">Entry", "~What"], rows)
    write()
    files: dict[tuple[int, str, str], dict[str, None]] = {}
    for item in sorted(items, key=lambda item: item.entry):
        key = (item.entry, pasteable(item.recorded_at), item.recorded_by)
        files.setdefault(key, {}).update(dict.fromkeys(item.files))
    write_table([">Entry", "Recorded", "By", "~From"], [(*key, list(names)) for key, names in files.items()])
