"""What a correction makes void in the fact on file, besides the values that it replaces."""

from exday.domain.actions.catalogue import effect_of, terms_of
from exday.domain.actions.kinds import Effect, Kind, step_class
from exday.domain.actions.terms import Terms
from exday.domain.facts.lists import Action, Series


def making_way(old: Action, new: Action, notes: list[str]) -> Action:
    """Return the action on file, without what a new kind or a new ex date makes void."""
    if new.kind and old.kind and new.kind != old.kind:
        emptied = dict.fromkeys(_void_keys(old, old.kind, new, new.kind))
        old = old.model_copy(update={"kind": new.kind, **emptied})
    if old.day and new.ex_date not in (None, old.day):
        if old.last_cum_day and not new.last_cum_day:
            notes.append(
                f"The ex date of {old} moves, so its last_cum_day {old.last_cum_day} is dropped. "
                "The calendar gives the new one."
            )
        old = old.model_copy(update={"ex_date": None, "last_cum_day": None})
    return old


def _void_keys(old: Action, old_kind: Kind, new: Action, new_kind: Kind) -> set[str]:
    """Return the keys that a new kind empties: those of the old kind's formula, if it has another."""
    if step_class(old_kind) is step_class(new_kind):
        return set()
    void = {*Terms.model_fields, "then", "basket", "new_codes", "booked_out"}
    brings_terms = not new.missing_terms
    if not brings_terms:  # only the name was wrong: what is awaited still is, and Eurex's R still holds
        void.remove("terms")
    if brings_terms or "r_factor" not in terms_of(new_kind):
        void.add("r_factor")
    # The bidder's or the basket's ISIN would be taken for a new ISIN of the share itself.
    led_elsewhere = old.effects & {Effect.EXCHANGE, Effect.BASKET}
    takes_new_isin = effect_of(new_kind, new.method) in (Effect.EXCHANGE, Effect.BASKET, Effect.RENAMING)
    if led_elsewhere and not takes_new_isin:
        void.add("new_underlying")
    return void


def without_other_open_interest(old: Series, new: Series) -> Series:
    """Return the row on file, without its open interest if the new row contradicts that.

    A count and a yes or no say the same thing, so a correction of one takes back the other.
    """
    if new.is_open in (None, old.is_open):
        return old
    return old.model_copy(update={"open_interest": None, "has_open_interest": None})
