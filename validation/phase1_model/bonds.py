"""Fixed-rate bonds and commercial loans, floaters and home loans."""

import math
from collections.abc import Sequence

from lives import monthly_rate

from .credit import credit_rate
from .curves import Curve, Scenario, solve_falling
from .holding import Holding, Receipts
from .lattice import callable_value
from .schedule import Schedule
from .valuation import Row, Toml, number


def effective_yield(payments: Sequence[float], price: float) -> float:
    """Monthly. The first payment is a month away."""
    due = [(month, paid) for month, paid in enumerate(payments, 1) if paid]

    def value_at(rate: float) -> float:
        return sum(paid * math.exp(-rate * month / 12) for month, paid in due)

    return math.expm1(solve_falling(value_at, price) / 12)


def with_accrued(assets: Toml, row: Row, column: str, accrued: float) -> float:
    if column in assets.get("with_accrued_interest", []):
        return float(row[column]) - number(row, "accrued_interest", accrued) + accrued
    return float(row[column]) + accrued


class Bond(Holding):
    def __init__(self, assets: Toml, row: Row, schedule: Schedule, curve: Curve) -> None:
        self.assets, self.row, self.schedule = assets, row, schedule
        self.coupon = float(row["coupon"])
        self.left = 1.0  # the share that has not defaulted or been repaid early
        self.book = self.whole_book = with_accrued(assets, row, "book_value", schedule.accrued)
        self.aim(0)
        if "default_cost" in row:
            cost = float(row["default_cost"])
        else:
            cost = credit_rate(assets, "default_costs", row["rating"], schedule.average_life)
        self.survival = 1 - monthly_rate(cost)
        self.opening_income = self.book * (self.book_yield - monthly_rate(cost))
        self.spread = self.opening_spread(curve)

    def aim(self, month: int) -> None:
        """Sets the yield, and the month to which it amortizes the book value."""
        schedule = self.schedule
        choices = [
            (effective_yield(schedule.payments[month + 1 :], self.whole_book), schedule.maturity)
        ]
        clean = (self.whole_book - (0 if month else schedule.accrued)) / schedule.par[month]
        for call in schedule.steps:
            if call > month and clean * schedule.par[call] > schedule.calls[call]:
                payments = schedule.until_call(month, call)
                choices.append((effective_yield(payments, self.whole_book), call))
        self.book_yield, self.target = min(choices)

    def opening_spread(self, curve: Curve) -> float:
        if "market_value" not in self.row:
            life = self.schedule.average_life
            return credit_rate(self.assets, "current_spreads", self.row["rating"], life)
        price = with_accrued(self.assets, self.row, "market_value", self.schedule.accrued)
        return solve_falling(lambda spread: self.value(0, curve, spread), price)

    def value(self, month: int, curve: Curve, spread: float) -> float:
        if any(call > month for call in self.schedule.calls):
            return callable_value(self.schedule, month, curve, spread, self.assets)
        return curve.value(self.schedule.payments[month + 1 :], spread)

    def step(self, month: int, scenario: Scenario) -> Receipts:
        schedule = self.schedule
        self.left *= self.survival
        cash, gains = self.left * schedule.payments[month], 0.0
        self.whole_book = self.whole_book * (1 + self.book_yield) - schedule.payments[month]
        call = schedule.calls.get(month)
        if schedule.par[month] == 0:
            self.left = 0.0
        elif call is not None and self.value(month, scenario.curves[month], self.spread) > call:
            cash += self.left * call
            gains = self.left * (call - self.whole_book)
            self.left = 0.0
        elif month == self.target:
            self.whole_book = schedule.calls[month]
            self.aim(month)
        self.book = self.left * self.whole_book
        return Receipts(cash, gains)

    def market_value(self, month: int, scenario: Scenario) -> float:
        return self.left * self.value(month, scenario.curves[month], self.spread)

    def term(self, month: int) -> float:
        return self.target - month


class Floater(Bond):
    @property
    def monthly_change(self) -> float:
        return self.schedule.par[0] * (self.coupon - float(self.row["coupon"])) / 12

    def opening_spread(self, curve: Curve) -> float:
        if "market_value" in self.row:
            return super().opening_spread(curve)
        price = self.schedule.par[0] + self.schedule.accrued
        return solve_falling(lambda spread: self.value(0, curve, spread), price)

    def value(self, month: int, curve: Curve, spread: float) -> float:
        schedule = self.schedule
        par, period, left = schedule.par[0], schedule.period, schedule.maturity - month
        first = (left - 1) % period + 1
        treasury, discounts = curve.discounts(left), curve.discounts(left, spread)
        coupon = par * float(self.row["coupon"]) * period / 12 + self.monthly_change * first
        value = coupon * discounts[first] + par * discounts[left]
        for m in range(first + period, left + 1, period):
            forward = treasury[m - period] / treasury[m] - 1
            value += par * (forward + float(self.row["margin"]) * period / 12) * discounts[m]
        return value

    def step(self, month: int, scenario: Scenario) -> Receipts:
        change = self.left * self.survival * self.monthly_change
        if self.schedule.is_coupon_date(month):
            self.coupon = max(0.0, scenario.curves[month].par(0.25) + float(self.row["margin"]))
        return Receipts(super().step(month, scenario).cash + change)


class HomeLoan(Bond):
    def prepaying(self, curve: Curve) -> float:
        terms = self.assets.get("prepayment", {})
        incentive = self.coupon - curve.par(10) - terms.get("spread", 0.012)
        rate = terms.get("base", 0.06) + terms.get("slope", 15) * incentive
        return monthly_rate(min(max(rate, terms.get("least", 0.04)), terms.get("most", 0.6)))

    def value(self, month: int, curve: Curve, spread: float) -> float:
        share, schedule = self.prepaying(curve), self.schedule
        payments = [
            (1 - share) ** k * (schedule.payments[m] + share * schedule.par[m])
            for k, m in enumerate(range(month + 1, schedule.maturity + 1))
        ]
        return curve.value(payments, spread)

    def step(self, month: int, scenario: Scenario) -> Receipts:
        cash = super().step(month, scenario).cash
        prepaid = self.left * self.prepaying(scenario.curves[month])
        self.left -= prepaid
        self.book = self.left * self.whole_book
        return Receipts(cash + prepaid * self.schedule.par[month])
