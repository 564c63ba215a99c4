"""Equity, policy loans and derivatives."""

from lives import monthly_rate

from .curves import Curve, Scenario, growth
from .holding import Holding, Receipts
from .valuation import Row, Valuation, number

EQUITY = (
    "common_stock",
    "private_stock",
    "real_estate",
    "home_office",
    "other_real_estate",
    "other_invested",
)
DERIVATIVES = ("swap", "cap", "floor")


class Equity(Holding):
    """Also a policy loan, whose whole return is its coupon."""

    def __init__(self, valuation: Valuation, row: Row) -> None:
        self.book = float(row["book_value"])
        self.ratio = number(row, "market_value", self.book) / self.book
        self.dividend = number(row, "coupon", 0.0) / 12
        self.repaying = monthly_rate(number(row, "repayment_rate", 0.0))
        self.maturity = valuation.month(row["maturity_date"]) if "maturity_date" in row else None
        stated = valuation.asset_terms.get("returns", {}).get(row["kind"])
        stated = float(row["return"]) if "return" in row else row.get("index", stated)
        self.index = stated if isinstance(stated, str) else None
        self.steady_return = self.dividend
        if isinstance(stated, int | float):
            self.steady_return = growth(stated, 1) - 1
        self.opening_income = self.book * self.steady_return

    def step(self, month: int, scenario: Scenario) -> Receipts:
        total = float(scenario.rows[month][self.index]) if self.index else self.steady_return
        dividend, change = self.book * self.dividend, self.book * (total - self.dividend)
        self.book += change
        repaid = self.book * (1.0 if month == self.maturity else self.repaying)
        self.book -= repaid
        not_in_yield = repaid * (self.ratio - 1) + (change if self.index else 0.0)
        return Receipts(dividend + repaid * self.ratio, not_in_yield=not_in_yield)

    def market_value(self, month: int, scenario: Scenario) -> float:
        return self.book * self.ratio

    def term(self, month: int) -> float:
        return 0.0


class Derivative(Holding):
    def __init__(self, valuation: Valuation, row: Row, curve: Curve) -> None:
        self.row = row
        self.notional = abs(float(row["par"]))
        self.book = float(row["book_value"])
        self.maturity = valuation.month(row["maturity_date"])
        self.rate = number(row, "current_rate", self.floating_rate(curve))
        self.opening_income = self.settlement() - self.book / self.maturity

    def is_held(self, month: int) -> bool:
        return month < self.maturity

    def floating_rate(self, curve: Curve) -> float:
        return curve.par(number(self.row, "reference_years", 0.25)) + number(self.row, "margin", 0)

    def settlement(self) -> float:
        gap = float(self.row["coupon"]) - self.rate
        rate = {"swap": gap, "cap": max(-gap, 0.0), "floor": max(gap, 0.0)}[self.row["kind"]]
        return float(self.row["par"]) * rate / 12

    def step(self, month: int, scenario: Scenario) -> Receipts:
        cash = self.settlement()
        self.book *= 1 - 1 / (self.maturity - month + 1)
        if (self.maturity - month) % (12 // int(self.row.get("payments_a_year", 4))) == 0:
            self.rate = self.floating_rate(scenario.curves[month])
        return Receipts(cash)

    def market_value(self, month: int, scenario: Scenario) -> float:
        return self.book if month else number(self.row, "market_value", self.book)

    def term(self, month: int) -> float:
        return 0.0
