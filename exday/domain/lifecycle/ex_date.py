"""All actions of one ex date, in the passes that `PASSES` lists.

Each action finds the products as they were at the last cum close, and none sees what another does that day.
So every pass is finished for all actions before the next begins, and their order has no bearing on any figure.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations, groupby
from operator import attrgetter

from exday.domain.errors import Impossible
from exday.domain.facts.dossier import cancelled_on
from exday.domain.facts.keys import action_name, published_folder
from exday.domain.lifecycle import adjustment, announcing, baskets, effects, published, reach, slips
from exday.domain.lifecycle.cum_day import CumDay
from exday.domain.lifecycle.market_data import has_open_interest
from exday.domain.lifecycle.timeline import Phase, Timeline
from exday.domain.lifecycle.verdict import Verdict, waits_for
from exday.domain.product import Product
from exday.domain.rules.action import CorporateAction

_STANDS_FROM = dt.date(2021, 11, 1)  # since then an adjustment stands if the payout is cancelled later


def schedule(timeline: Timeline) -> None:
    """Put each ex date on the agenda. The actions that have none yet come after all others."""
    for day, actions in groupby(timeline.actions, attrgetter("due")):
        task = announcing.leave_undated if day == dt.date.max else _go_ex
        timeline.at(day, Phase.EX_DATE, partial(task, timeline, list(actions)))


def _go_ex(timeline: Timeline, actions: Sequence[CorporateAction]) -> None:
    days = []
    for action in actions:
        if cum := _last_cum_day(timeline, action):
            days.append(cum)
    for one_pass in PASSES:
        one_pass(days)
        days = [cum for cum in days if not cum.is_stopped]


def _last_cum_day(timeline: Timeline, action: CorporateAction) -> CumDay | None:
    """Return the action's last cum day, or None if its facts are refused. Lists the products that only it names."""
    key, stands = action_name(action.name), timeline.stands(action)
    cancelled, issued = cancelled_on(timeline.dossier, action.name), action.filed.announced
    if cancelled and stands:
        warning = f"The {action} was cancelled on {cancelled}, not before its ex date, so it stands."
        if cancelled < _STANDS_FROM:
            warning += " That rule is of November 2021. In April 2020 Eurex revoked an adjustment, so check this one."
        timeline.warn(warning, key)
    elif cancelled and issued and cancelled < issued:
        timeline.warn(
            f"The {action} is announced on {issued}, but its cancellation of {cancelled} still holds, so no size "
            "changes. If it is to happen after all, retract the cancellation.",
            key,
        )
    if issued and issued > action.due:
        timeline.warn(f"The {action} is announced on {issued}, after its ex date.", key)
    try:
        calendar = reach.last_cum_days(timeline, action)
    except Impossible as error:
        timeline.refuse(f"{action} cannot be applied: {error}. Check these figures and their units.", key)
        return None
    announced = min(day for day in (issued, cancelled, calendar.days[0]) if day)
    if stands:
        reach.list_named_products(timeline, action, announced)
    return CumDay(timeline, action, calendar, announced)


def _find_products(days: list[CumDay]) -> None:
    for cum in days:
        reached = reach.products_reached(cum.timeline, cum.action)
        cum.products = [product for product in reached if not _is_another_shares(cum, product, days)]
        cum.holders = reach.holders(cum.timeline, cum.action, cum.products)
        cum.named_after_it = {
            product for product, isin in cum.holders.items() if isin == product.state.underlying
        }


def _is_another_shares(cum: CumDay, product: Product, days: list[CumDay]) -> bool:
    """Return whether only another action's result names the code. Eurex has then used it again, for that share."""
    if product.basket or product.code in cum.published or product.code in cum.action.products:
        return False
    return any(product.code in other.published for other in days)


def _stop_the_cancelled(days: list[CumDay]) -> None:
    """An action that was cancelled in time is only announced and called off. A result of it is a break."""
    for cum in days:
        cancelled = cancelled_on(cum.timeline.dossier, cum.action.name)
        if cancelled is None or cancelled >= cum.ex_date:
            continue
        not_halted = [product for product in cum.products if product.state.status != "halted"]
        products = [product for product in not_halted if _takes_part(cum, product)]
        announcing.cancel(cum.timeline, cum.action, products, cum.announced, cum.day, cancelled)
        for product in cum.products:
            if product.code in cum.published:
                published.hold_new_sizes(cum, product, "cancelled")
        if unknown := sorted(cum.published.keys() - {product.code for product in cum.products}):
            cum.warn(f"is cancelled, so Eurex's figures for {', '.join(unknown)} have no effect")
        cum.is_stopped = True


def _refuse_twins(days: list[CumDay]) -> None:
    """A share has one action per ex date. Only a basket can be reached by several."""
    for a, b in combinations(days, 2):
        root = a.timeline.shares.root
        if root(a.action.underlying) == root(b.action.underlying) or _claimed(a) & _claimed(b):
            a.timeline.refuse(
                f"{b.action} and {a.action} are both on {a.ex_date}, and a share has one action per ex date. "
                "Give the later one as a step of the earlier, under [[action.then]], or retract the wrong one.",
                action_name(b.action.name),
                action_name(a.action.name),
            )
            _stop_all(days)


def _claimed(cum: CumDay) -> set[str]:
    """Return the codes that the action takes for its share's own."""
    on_the_share = {product.code for product in cum.products if product not in cum.holders}
    return on_the_share | set(cum.action.new_codes)


def _refuse_two_sizes(days: list[CumDay]) -> None:
    """Nothing says in which order two actions of one day apply, so Eurex's sizes for them must be the same."""
    for a, b in combinations(days, 2):
        for code in sorted(a.published.keys() & b.published.keys()):
            of_a, of_b = _published_sizes(a, code), _published_sizes(b, code)
            if of_a and of_b and of_a != of_b:
                a.timeline.refuse(
                    f"{a.action} and {b.action} are both on {a.ex_date}, and have different published sizes for "
                    f"{code}. Give the size before both and the size after both, under one of them.",
                    published_folder(code, a.action.name),
                    published_folder(code, b.action.name),
                )
                _stop_all(days)


def _published_sizes(cum: CumDay, code: str) -> set[object]:
    return {(row.key, row.old, row.new) for row in cum.published[code] if row.figure == "contract_size"}


def _stop_all(days: list[CumDay]) -> None:
    for cum in days:
        cum.is_stopped = True


def _judge(days: list[CumDay]) -> None:
    """Find the rules' verdict on each product, starting from Eurex's old size where it has published one."""
    for cum in days:
        with cum.refusing():
            for product in cum.products:
                if product.code in cum.published and _takes_part(cum, product):
                    cum.results[product] = published.take_old_sizes(cum, product)
            slips.in_action(cum)
            for product in cum.products:
                if _takes_part(cum, product):
                    cum.verdicts[product] = _verdict(cum, product)


def _takes_part(cum: CumDay, product: Product) -> bool:
    """Return whether the product gets a verdict. One that does not trade is only renamed or settled."""
    if cum.action.settles:
        return True
    if product.state.status == "planned":
        is_named = cum.action.products or product.code in cum.published
        return bool(is_named or has_open_interest(cum.report(product)))
    return product.state.status != "halted"


def _verdict(cum: CumDay, product: Product) -> Verdict:
    if product.basket and product in cum.holders:
        return baskets.judge(cum, product, product.basket, cum.holders[product])
    return adjustment.judge(cum, product)


def _wait_where_actions_meet(days: list[CumDay]) -> None:
    """Several actions may reach one basket. No rule gives its size after two adjustments on one day."""
    reaching: dict[Product, list[CumDay]] = defaultdict(list)
    for cum in days:
        for product in cum.verdicts:
            reaching[product].append(cum)
    for product, its_days in reaching.items():
        adjusting = [cum for cum in its_days if cum.verdicts[product].outcome == "adjusted"]
        if len(its_days) == 1 or not adjusting:
            continue
        if any(cum.verdicts[product].outcome == "pending" for cum in its_days):
            instead = waits_for("earlier_action")
        elif len(adjusting) > 1 or product not in adjusting[0].holders:
            warning = f"is one of several that adjust {product.code} on one day, so it waits for Eurex's size"
            instead = waits_for("published_size", warning=warning)
        else:
            continue
        for cum in adjusting:
            cum.verdicts[product] = replace(instead, basket_change=cum.verdicts[product].basket_change)


def _let_published_sizes_hold(days: list[CumDay]) -> None:
    """Eurex's size for a product has all actions of that day in it, so the others neither wait nor adjust it."""
    for cum in days:
        for product, result in cum.results.items():
            verdict = cum.verdicts[product] = published.overrule(cum, product, result, cum.verdicts[product])
            if verdict.outcome == "adjusted":
                _give_way([other for other in days if other is not cum], product)


def _give_way(days: list[CumDay], product: Product) -> None:
    for cum in days:
        verdict = cum.verdicts.get(product)
        if verdict and verdict.outcome in ("pending", "adjusted"):
            cum.verdicts[product] = Verdict(
                "renamed", basket_change=verdict.basket_change, findings=verdict.findings
            )


# Each takes the day's actions that are still going.
PASSES: tuple[Callable[[list[CumDay]], None], ...] = (
    # What the actions come to.
    _find_products,
    _stop_the_cancelled,
    _refuse_twins,
    _refuse_two_sizes,
    _judge,
    _wait_where_actions_meet,
    _let_published_sizes_hold,
    # The products' verbs.
    effects.announce,
    effects.apply_verdicts,
    effects.compare_and_rename,
    effects.follow_up,
)
