"""The inputs that a worksheet cites, each with the entry and the files that it came from."""

from collections.abc import Iterator, Mapping, Sequence
from typing import cast

from exday.domain.facts.combining import shown
from exday.domain.facts.dossier import Dossier, Folder, shares
from exday.domain.facts.keys import (
    action_name,
    close_folder,
    folder_of,
    home_name,
    list_of,
    series_folder,
)
from exday.domain.facts.lists import ProductFact, Series
from exday.domain.facts.reports import SeriesRows
from exday.domain.lifecycle.decision import ActionSummary
from exday.domain.lifecycle.market_data import has_open_interest, open_interest
from exday.projections.views.worksheet import (
    SourcedValue,
)
from exday.store.records.mapper import Filed
from exday.uses.audit.facts_read import FactsRead

_PRODUCT_INPUTS = ("contract_size", "versions", "decimals", "group")
_NOT_INPUTS = {"id", "underlying", "date", "product_types"}


def inputs(
    facts: FactsRead,
    summary: ActionSummary,
    dossier: Dossier,
    scenario_files: Mapping[str, Sequence[str]],
) -> Iterator[SourcedValue]:
    """Yield an action's inputs, each with the entry that gave it its present value.

    `dossier` may be a scenario's. Then `scenario_files` has the files that stated its folders, by key.
    """
    for key in _input_folders(summary, dossier):
        versions = [(filed, _figures(filed.folder)) for filed in facts.filings(key)]
        is_baskets_close = list_of(key) == "close" and home_name(key) in summary.baskets
        for name, value in _figures(dossier[key]).items():
            label = f"{home_name(key)} {name}" if is_baskets_close else name
            if origin := _origin(name, value, versions):
                yield SourcedValue(label, value, origin.entry, origin.files)
            else:
                yield SourcedValue(label, value, None, tuple(scenario_files.get(key, ["assumption"])))


def _input_folders(summary: ActionSummary, dossier: Dossier) -> list[str]:
    """Return the keys of the action, its closes, and its products' terms and reports, as far as they are on file."""
    day = summary.last_cum_day
    keys = [action_name(summary.action.name), *_close_folders(summary, dossier)]
    for code in summary.products:
        keys.append(folder_of(ProductFact, code))
        if day:
            keys.append(series_folder(code, day))
    return [key for key in keys if dossier.get(key)]


def market_folders(summary: ActionSummary, dossier: Dossier) -> list[str]:
    """Return the keys of the closes and the reports of an action's last cum day, whether or not they are on file."""
    day = summary.last_cum_day
    if day is None:
        return []
    return [*_close_folders(summary, dossier), *(series_folder(code, day) for code in summary.products)]


def _close_folders(summary: ActionSummary, dossier: Dossier) -> list[str]:
    day = summary.last_cum_day
    if day is None:
        return []
    isins = [*shares(dossier).kin(summary.action.underlying), *summary.baskets]
    return [close_folder(isin, day) for isin in isins]


def _origin(name: str, value: str, versions: list[tuple[Filed, dict[str, str]]]) -> Filed | None:
    """Return the filing since which a figure has had this value. None if the last filing has another."""
    origin = None
    for filed, figures in reversed(versions):
        if figures.get(name) != value:
            break
        origin = filed
    return origin


def _figures(folder: Folder) -> dict[str, str]:
    """Return the values of one folder that a worksheet cites, by the names under which it cites them."""
    if folder and isinstance(folder[0], Series):
        return _report_figures(cast(SeriesRows, folder))
    figures: dict[str, str] = {}
    for fact in folder:
        values = {key: shown(value) for key, value in vars(fact).items() if value is not None}
        if isinstance(fact, ProductFact):
            as_of = f" as of {fact.as_of}" if fact.as_of else ""
            figures |= {f"{fact.code} {key}{as_of}": values[key] for key in _PRODUCT_INPUTS if key in values}
        else:
            prefix = "close " if fact.list_name == "close" else ""
            figures |= {prefix + key: value for key, value in values.items() if key not in _NOT_INPUTS}
    return figures


def _report_figures(rows: SeriesRows) -> dict[str, str]:
    code = rows[0].product
    figures: dict[str, str] = {}
    if (count := open_interest(rows)) is not None:
        figures[f"{code} open_interest"] = str(count)
    elif has_open_interest(rows):
        figures[f"{code} open_interest"] = "yes"
    if series := sum(row.expiry is not None for row in rows):
        figures[f"{code} series"] = str(series)
    return figures
