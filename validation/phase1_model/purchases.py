"""The bonds that spare cash buys."""

from functools import lru_cache
from itertools import accumulate

from hedges import continuous_rate
from lives import monthly_rate

from .credit import credit_rate
from .curves import Curve, Scenario, monthly_yield
from .holding import Holding, Receipts
from .valuation import Toml

GRADING_YEARS = 3


def graded_spread(assets: Toml, rating: str, years: int, month: int) -> float:
    current = credit_rate(assets, "current_spreads", rating, years)
    long_term = credit_rate(assets, "long_term_spreads", rating, years)
    return current + (long_term - current) * min(max(month - 1, 0) // 12 / GRADING_YEARS, 1)


@lru_cache(maxsize=8)
def prices(curve: Curve, months: int, spread: float) -> tuple[list[float], list[float]]:
    """Of 1 at each term, and of 1 a month until then. Every purchase of a kind shares them."""
    discounts = curve.discounts(months, spread)
    return discounts, list(accumulate(discounts[1:], initial=0.0))


class Purchase(Holding):
    def __init__(self, assets: Toml, terms: Toml, amount: float, month: int, curve: Curve) -> None:
        self.assets, self.terms = assets, terms
        self.book = amount
        self.maturity: int = month + 12 * terms["years"]
        self.coupon = monthly_yield(curve.par(terms["years"]) + self.spread(month))
        cost = credit_rate(assets, "default_costs", terms["rating"], terms["years"])
        self.survival = 1 - monthly_rate(cost)

    def spread(self, month: int) -> float:
        if "spread" in self.terms:
            return float(self.terms["spread"])
        return graded_spread(self.assets, self.terms["rating"], self.terms["years"], month)

    def step(self, month: int, scenario: Scenario) -> Receipts:
        self.book *= self.survival
        cash = self.book * self.coupon
        if month == self.maturity:
            cash, self.book = cash + self.book, 0.0
        return Receipts(cash)

    def market_value(self, month: int, scenario: Scenario) -> float:
        curve = scenario.curves[month]
        treasury = curve.par(self.terms["years"])
        spread = continuous_rate(treasury + self.spread(month)) - continuous_rate(treasury)
        discounts, annuities = prices(curve, 12 * self.terms["years"], spread)
        left = self.maturity - month
        return self.book * (discounts[left] + self.coupon * annuities[left])

    def term(self, month: int) -> float:
        return self.maturity - month
