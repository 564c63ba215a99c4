"""Values a callable bond on a Hull-White lattice."""

import math
from itertools import pairwise

from .curves import Curve
from .schedule import Schedule
from .valuation import Toml

EDGE = 6
NODES = range(-EDGE, EDGE + 1)
Branches = dict[int, list[tuple[int, float]]]


def branches(reversion: float) -> Branches:
    moves = {}
    for j in NODES:
        m = j * reversion / 2
        up, down = 1 / 6 + (m * m - m) / 2, 1 / 6 + (m * m + m) / 2
        moves[j] = [(min(j + 1, EDGE), up), (j, 1 - up - down), (max(j - 1, -EDGE), down)]
    return moves


def callable_value(
    schedule: Schedule, month: int, curve: Curve, spread: float, assets: Toml
) -> float:
    """After that month's payment, and its chance to call."""
    left = schedule.maturity - month
    discounts = curve.discounts(left, spread)
    ends = [0, *range((left - 1) % 6 + 1, left + 1, 6)]
    gap = assets.get("call_volatility", 0.01) * math.sqrt(1.5)
    first = {0: [(1, ends[1] / 36), (0, 1 - ends[1] / 18), (-1, ends[1] / 36)]}
    later = branches(assets.get("call_reversion", 0.03))

    # Forward: scale each step's discounts so that the state prices add up to the curve's price.
    steps = []
    state_prices = {0: 1.0}
    for start, end in pairwise(ends):
        moves = later if start else first
        relative = {j: math.exp(-j * gap * (end - start) / 12) for j in state_prices}
        fit = discounts[end] / sum(price * relative[j] for j, price in state_prices.items())
        factors = {j: fit * factor for j, factor in relative.items()}
        steps.append((start, end, moves, factors))
        reached: dict[int, float] = {}
        for j, price in state_prices.items():
            for k, chance in moves[j]:
                reached[k] = reached.get(k, 0.0) + price * factors[j] * chance
        state_prices = reached

    values = dict.fromkeys(state_prices, 0.0)
    for start, end, moves, factors in reversed(steps):
        paid = sum(schedule.payments[month + m] * discounts[m] for m in range(start + 1, end + 1))
        carried, call = paid / discounts[end], schedule.calls.get(month + end, math.inf)
        values = {
            j: factor * (carried + sum(chance * min(values[k], call) for k, chance in moves[j]))
            for j, factor in factors.items()
        }
    next_call = min(date for date in schedule.calls if date > month)
    return min(values[0], curve.value(schedule.until_call(month, next_call), spread))
