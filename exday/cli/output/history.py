"""A product's events, laid out for a terminal."""

from collections.abc import Sequence
from itertools import groupby
from operator import attrgetter

from exday.cli.output.formats import write, write_table
from exday.projections.times import pasteable
from exday.projections.views.trail import HistoryItem


def show_history(items: Sequence[HistoryItem]) -> None:
    has_several_codes = len({item.code for item in items}) > 1
    rows = []
    for item in items:
        what = item.summary
        if item.superseded_by:
            what += f" [superseded by entry {item.superseded_by}: {item.superseded_because}]"
        rows.append(
            (item.date or "start", item.code if has_several_codes else "", item.event, item.entry, what)
        )
    write_table(["Date", "Code", "Event", ">Entry", "~What"], rows)
    write()
    _show_entries(items)


def _show_entries(items: Sequence[HistoryItem]) -> None:
    """Print each entry that recorded one of the events, with the files behind them."""
    rows = []
    for entry, group in groupby(sorted(items, key=attrgetter("entry")), attrgetter("entry")):
        its_items = list(group)
        files = dict.fromkeys(file for item in its_items for file in item.files)
        rows.append((entry, pasteable(its_items[0].recorded_at), its_items[0].recorded_by, list(files)))
    write_table([">Entry", "Recorded", "By", "~From"], rows)
