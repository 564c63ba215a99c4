"""A portfolio's assets through one scenario: receipts, trades, loans and tax."""

import math
from dataclasses import dataclass

from .curves import Scenario, annual_effective, monthly_yield
from .maintenance import MaintenanceReserve
from .portfolio import Position, position, read_portfolio
from .purchases import Purchase
from .valuation import Valuation

YIELD_LIMIT = 0.1  # a month


@dataclass(frozen=True)
class Earning:
    """A position's month, as the portfolio's yield counts it."""

    income: float
    book: float  # at the start
    notional: float


def mean_term(positions: list[Position], month: int) -> float:
    book = sum(each.book for each in positions)
    return sum(each.book * each.holding.term(month) for each in positions) / book if book else 0.0


class Account:
    def __init__(self, valuation: Valuation, name: str, scenario: Scenario, reserve: float) -> None:
        self.terms = valuation.asset_terms
        self.tax_rate = valuation.tax_rate
        self.scenario = scenario
        self.expense: float = self.terms.get("investment_expense", 0.0) / 12
        self.maintenance = MaintenanceReserve(valuation.terms, name)
        self.positions, self.cash = read_portfolio(valuation, name, scenario)
        scale = (reserve + self.maintenance.balance) / self.assets
        self.cash *= scale
        for each in self.positions:
            each.share = scale
        self.sales = self.purchases = self.borrowing = 0.0
        earnings = [
            Earning(scale * x.holding.opening_income, x.book, x.notional) for x in self.positions
        ]
        self.portfolio_yield = self.annual_yield(earnings, 0)

    @property
    def invested(self) -> float:
        return sum(each.book for each in self.positions)

    @property
    def assets(self) -> float:
        return self.invested + self.cash

    def market_value(self, month: int) -> float:
        return self.cash + self.worth(self.positions, month)

    def worth(self, positions: list[Position], month: int) -> float:
        return sum(x.share * x.holding.market_value(month, self.scenario) for x in positions)

    def cash_interest(self, month: int) -> float:
        """For the month that follows `month`."""
        curve = self.scenario.curves[month]
        loan_rate = curve.par(1) + self.terms.get("borrowing_spread", 0.01)
        return self.cash * monthly_yield(curve.par(0.25) if self.cash > 0 else loan_rate)

    def annual_yield(self, earnings: list[Earning], month: int) -> float:
        """From a month's income on what was held at the end of `month`."""
        income = hedge_income = book = notional = 0.0
        if self.cash > 0:
            income, book = self.cash_interest(month), self.cash
        for each in earnings:
            net = each.income - self.expense * each.book
            if each.notional:
                hedge_income, notional = hedge_income + net, notional + each.notional
            else:
                income, book = income + net, book + each.book
        if book <= 0:
            return annual_effective(self.scenario.curves[month + 1].par(1))
        monthly = income / book + hedge_income / max(book, notional)
        return math.pow(1 + min(max(monthly, -YIELD_LIMIT), YIELD_LIMIT), 12) - 1

    def collect(self, month: int) -> None:
        old = [each for each in self.positions if not (each.is_purchase or each.notional)]
        terms = {
            order: mean_term([each for each in old if each.sale_order == order], month - 1)
            for order in {each.sale_order for each in old}
        }
        cash = self.cash_interest(month - 1) - self.expense * self.invested
        earnings = []
        for each in self.positions:
            opening = each.book
            receipts = each.holding.step(month, self.scenario)
            cash += each.share * receipts.cash
            counted = each.share * (receipts.cash - receipts.gains - receipts.not_in_yield)
            earnings.append(Earning(counted + each.book - opening, opening, each.notional))
            if receipts.gains:
                self.realize(each.share * receipts.gains, month, terms[each.sale_order])
        self.positions = [each for each in self.positions if each.holding.is_held(month)]
        if month % 12 == 0:
            self.portfolio_yield = self.annual_yield(earnings, month - 1)
        self.cash += cash

    def realize(self, gain: float, month: int, term: float) -> None:
        self.maintenance.defer(gain * (1 - self.tax_rate), month, term)

    def buy(self, month: int) -> None:
        for terms in self.terms["reinvestment"]:
            amount = self.cash * terms.get("share", 1.0)
            bond = Purchase(self.terms, terms, amount, month, self.scenario.curves[month])
            self.positions.append(position(self.terms, {"kind": "purchases"}, bond))
        self.purchases += self.cash
        self.cash = 0.0

    def sell(self, month: int) -> None:
        for order in range(1, 10):
            group = [x for x in self.positions if x.sale_order == order]
            worth = self.worth(group, month) if self.cash < 0 else 0.0
            if worth <= 0:
                continue
            proceeds = min(-self.cash, worth)
            gain = (worth - sum(each.book for each in group)) * proceeds / worth
            self.realize(gain, month, mean_term(group, month))
            for each in group:
                each.share *= 1 - proceeds / worth
            self.cash += proceeds
            self.sales += proceeds
        self.positions = [each for each in self.positions if each.share]

    def step(self, month: int, outgo: float) -> None:
        if month % 12 == 1:
            self.sales = self.purchases = self.borrowing = 0.0
        self.maintenance.release(month)
        self.collect(month)
        self.cash -= outgo
        if self.cash > 0 and self.terms["reinvestment"]:
            self.buy(month)
        elif self.cash < 0 and self.terms.get("shortfall", "sell") == "sell":
            self.sell(month)
        self.borrowing = max(self.borrowing, -self.cash)
