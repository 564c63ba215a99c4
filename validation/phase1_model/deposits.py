"""Liabilities whose payments are all known: deposits and fixed cash flows."""

from collections.abc import Callable
from dataclasses import dataclass

from .contracts import PERIODS, Contract, Outgo
from .curves import Curve, growth


@dataclass(frozen=True)
class KnownPayments:
    payments: dict[int, float]
    valuation_rate: float
    expense: Callable[[int], float] = lambda month: 0.0

    def step(self, month: int, curve: Curve, portfolio_yield: float) -> Outgo:
        expenses = self.expense(month) if month <= max(self.payments) else 0.0
        return Outgo(other_payments=self.payments.get(month, 0.0), expenses=expenses)

    def reserve(self, month: int) -> float:
        return sum(
            amount / growth(self.valuation_rate, due - month)
            for due, amount in self.payments.items()
            if due > month
        )


def deposit(contract: Contract) -> KnownPayments:
    balance, rate = float(contract.row["balance"]), float(contract.row["credited_rate"])
    maturity = contract.valuation.month(contract.row["maturity_date"])
    payments = {}
    last_paid = 0
    if "interest_every" in contract.product:
        period = PERIODS[contract.product["interest_every"]]
        last_paid = -(contract.duration % period)
        for month in range(last_paid + period, maturity, period):
            payments[month] = balance * (growth(rate, period) - 1)
            last_paid = month
    payments[maturity] = balance * growth(rate, maturity - last_paid)
    return KnownPayments(payments, contract.valuation_rate, contract.expense)
