"""A rider's amounts, and how premiums and withdrawals move them (docs/features.md)."""

import math
from dataclasses import dataclass

from case import Amounts, Rider


def share_kept(withdrawal: float, account: float) -> float:
    if withdrawal == 0:
        return 1.0
    return 0.0 if withdrawal >= account else 1 - withdrawal / account


def reduced(amount: float, dollars: float, factor: float) -> float:
    """An absent cap, which is infinite, stays so."""
    return amount if math.isinf(amount) else max(0.0, amount - dollars) * factor


@dataclass
class Benefit:
    terms: Rider
    amounts: Amounts
    in_force: bool = True
    limit_left: float = 0.0
    waiting_dollars: float = 0.0
    waiting_factor: float = 1.0

    def guaranteed(self) -> float:
        return max(self.amounts.base, self.amounts.rollup_base) if self.in_force else 0.0

    def has_balance(self) -> bool:
        return self.in_force and self.terms.kind == "withdrawal" and not self.terms.lifetime

    def set_bases(self, amount: float) -> None:
        self.amounts.base = self.amounts.rollup_base = amount

    def lift_to_premium_floor(self) -> None:
        self.amounts.base = max(self.amounts.base, self.amounts.premium_floor)

    def reset_limit(self) -> None:
        self.limit_left = self.terms.withdrawal_limit * self.guaranteed()

    def add_premium(self, premium: float, policy_year: int) -> None:
        terms, amounts = self.terms, self.amounts
        amounts.base += premium
        amounts.rollup_base += premium
        amounts.bonus_base += premium
        amounts.highest_quarter += premium
        amounts.withdrawal_base += premium
        amounts.balance += premium
        if terms.rollup_cap is not None:
            amounts.rollup_cap += terms.rollup_cap * premium
        if terms.premium_floor:
            amounts.premium_floor += premium
        if terms.late_floor:
            amounts.late_floor += premium * (terms.late_floor.multiple if policy_year == 1 else 1)

    def reduce(self, withdrawal: float, account: float) -> None:
        """For any rider but a withdrawal benefit."""
        dollars = withdrawal if self.terms.withdrawals == "dollar" else 0.0
        if self.terms.withdrawals == "dollar_to_limit":
            dollars = min(withdrawal, self.limit_left)
            self.limit_left -= dollars
        factor = share_kept(withdrawal - dollars, account - dollars)
        if self.terms.reduces_on_anniversary:
            self.waiting_dollars += dollars
            self.waiting_factor *= factor
        else:
            self.reduce_bases(dollars, factor)
        self.amounts.bonus_base = reduced(self.amounts.bonus_base, dollars, factor)
        self.reduce_high_and_cap(dollars, factor)

    def reduce_bases(self, dollars: float, factor: float) -> None:
        self.amounts.base = reduced(self.amounts.base, dollars, factor)
        self.amounts.rollup_base = reduced(self.amounts.rollup_base, dollars, factor)
        self.lift_to_premium_floor()

    def reduce_high_and_cap(self, dollars: float, factor: float) -> None:
        self.amounts.highest_quarter = reduced(self.amounts.highest_quarter, dollars, factor)
        self.amounts.rollup_cap = reduced(self.amounts.rollup_cap, dollars, factor)

    def apply_waiting_reductions(self) -> None:
        self.reduce_bases(self.waiting_dollars, self.waiting_factor)
        self.waiting_dollars, self.waiting_factor = 0.0, 1.0
