"""Projects a payout annuity. Its reserve is the same projection on the valuation table."""

import math
from dataclasses import dataclass

from .contracts import PERIODS, Contract, Outgo
from .curves import Curve, growth
from .valuation import number


@dataclass(frozen=True)
class Survivors:
    """The chance of each state. One life alone is the state `first`."""

    both: float
    first: float
    second: float
    certain: float  # that payments in the certain period are due

    @property
    def either(self) -> float:
        return self.both + self.first + self.second


class PayoutAnnuity:
    def __init__(self, contract: Contract) -> None:
        self.contract = contract
        row, product, month_of = contract.row, contract.product, contract.valuation.month
        self.period = PERIODS[product.get("payment_every", "month")]
        self.start = (0 if product.get("in_advance") else self.period) - contract.duration
        if "first_payment_date" in row:
            self.start = month_of(row["first_payment_date"])
        self.owed_at_issue = self.start == 0 and contract.is_issued_today
        self.next_month = 0 if self.owed_at_issue else max(self.start, 1)
        self.next_month += (self.start - self.next_month) % self.period
        self.certain_to = month_of(row["maturity_date"]) if "maturity_date" in row else -1
        self.lives = contract.lives if product["lifetime"] else []
        self.survivor_share = number(row, "survivor_share", product.get("survivor_share", 1.0))
        count = len(self.lives)
        self.survivors = Survivors(float(count == 2), float(count == 1), 0.0, 1.0)
        self.refunds = self.refunds_by_month() if product.get("cash_refund") else {}

    def scheduled(self, month: int) -> float:
        if month < self.start or (month - self.start) % self.period:
            return 0.0
        increases = (month - self.start) // 12 - (self.next_month - self.start) // 12
        size = float(self.contract.row["payment"]) * self.period / 12
        return size * math.pow(1 + self.contract.product.get("increase", 0.0), increases)

    def refunds_by_month(self) -> dict[int, float]:
        row = self.contract.row
        past = sum(self.scheduled(month) for month in range(self.start, self.next_month))
        left = number(row, "refund_balance", number(row, "premium", 0.0) - past)
        left -= self.scheduled(0) if self.owed_at_issue else 0.0
        refunds: dict[int, float] = {}
        while left > 0:
            month = len(refunds) + 1
            refunds[month] = left
            left -= self.scheduled(month)
        return refunds

    def advance(self, before: Survivors, basis: str, month: int) -> tuple[Survivors, float, float]:
        """The survivors at the month's end, with its refunds and its payments."""
        product = self.contract.product
        chances = [self.contract.survival(basis, life, month) for life in self.lives]
        p, q = [*chances, 0.0, 0.0][:2]
        both = before.both * p * q
        first = (before.first + before.both * (1 - q)) * p
        second = (before.second + before.both * (1 - p)) * q
        is_waiting = product.get("certain_once_started") and month <= self.start
        after = Survivors(
            both, first, second, both + first + second if is_waiting else before.certain
        )
        if month <= self.certain_to:
            paid = after.certain
        elif len(self.lives) == 1 or product.get("reduces_on") == "primary_death":
            paid = both + first + self.survivor_share * second
        else:
            paid = both + self.survivor_share * (first + second)
        refund = (before.either - after.either) * self.refunds.get(month, 0.0)
        return after, refund, paid * self.scheduled(month)

    def step(self, month: int, curve: Curve, portfolio_yield: float) -> Outgo:
        self.survivors, refund, payment = self.advance(self.survivors, "mortality", month)
        if month == 1 and self.owed_at_issue:
            payment += self.scheduled(0)
        in_force = self.survivors.certain if month <= self.certain_to else self.survivors.either
        return Outgo(refund, 0.0, payment, in_force * self.contract.expense(month))

    def reserve(self, month: int) -> float:
        value = self.scheduled(0) if month == 0 and self.owed_at_issue else 0.0
        survivors, later = self.survivors, month
        while later < self.certain_to or survivors.either > 0:
            later += 1
            survivors, refund, payment = self.advance(survivors, "valuation_mortality", later)
            value += (refund + payment) / growth(self.contract.valuation_rate, later - month)
        return value
