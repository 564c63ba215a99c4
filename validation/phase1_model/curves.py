"""Treasury curves, and the scenarios that they make up."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from hedges import CURVE
from tables import interpolated

from .valuation import Row, Valuation

TERMS = list(CURVE.values())


def monthly_yield(bond_yield: float) -> float:
    return math.pow(1 + bond_yield / 2, 1 / 6) - 1


def annual_effective(bond_yield: float) -> float:
    return (1 + bond_yield / 2) ** 2 - 1


def growth(annual_rate: float, months: float) -> float:
    return math.pow(1 + annual_rate, months / 12)


def solve_falling(value_at: Callable[[float], float], target: float) -> float:
    """The yearly rate at which a falling function meets `target`, by bisection."""
    low, high = -1.0, 3.0
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if value_at(middle) > target else (low, middle)
    return (low + high) / 2


class Curve:
    def __init__(self, row: Row) -> None:
        self.yields = [float(row[name]) for name in CURVE]
        self.prices = [1.0]

    def par(self, years: float) -> float:
        return interpolated(TERMS, self.yields, years)

    def discounts(self, months: int, spread: float = 0.0) -> list[float]:
        """For months 0 to `months`, with a continuous spread."""
        while len(self.prices) <= months:
            last = self.prices[-1]
            coupon = self.par((len(self.prices) + 5) / 12) / 2
            price = (1 - coupon * sum(self.prices[6::6])) / (1 + coupon)
            if len(self.prices) > 12 * TERMS[-1]:
                # Past the longest yield, the last forward rate holds.
                price = last * last / self.prices[-7]
            self.prices += [last * math.pow(price / last, k / 6) for k in range(1, 7)]
        return [self.prices[m] * math.exp(-spread * m / 12) for m in range(months + 1)]

    def value(self, payments: Sequence[float], spread: float) -> float:
        """The first payment is a month away."""
        discounts = self.discounts(len(payments), spread)
        return sum(paid * price for paid, price in zip(payments, discounts[1:], strict=True))


@dataclass(frozen=True)
class Scenario:
    number: int
    rows: list[Row]
    curves: list[Curve]


def read_scenarios(valuation: Valuation) -> list[Scenario]:
    scenarios = []
    (name,) = valuation.toml["scenarios"]["files"]
    for label, rows in valuation.rows_by(name, "scenario").items():
        rows.sort(key=lambda row: int(row["month"]))
        scenarios.append(Scenario(int(label), rows, [Curve(row) for row in rows]))
    return scenarios
