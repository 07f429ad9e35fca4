"""Each route's penalties for a unit of overload or overtime, which adapt once in each sweep."""

from cama.engine.jit import Record, inlined, kernel
from cama.plus.plan import Plan

PRICE_STEP = 0.12
MOST_PRICE = 1e10  # in typical prices


@inlined
def repriced(price: float, exceeded: bool, typical: float, rules: Record) -> float:
    """Above the least, a price settles where the route exceeds for `excess_share` of the time."""
    price *= 1 + PRICE_STEP * (exceeded - rules.excess_share)
    return min(max(price, rules.least_price * typical), MOST_PRICE * typical)


@kernel
def reprice(plan: Plan, rules: Record) -> None:
    for route in plan.routes[:-1]:
        route.load_price = repriced(route.load_price, route.room < 0, rules.load_price, rules)
        route.time_price = repriced(route.time_price, route.slack < 0, rules.time_price, rules)


@kernel
def reset_prices(plan: Plan, rules: Record) -> None:
    least = rules.least_price
    for route in plan.routes[:-1]:
        route.load_price, route.time_price = least * rules.load_price, least * rules.time_price
