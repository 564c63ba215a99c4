"""A deferred annuity's guarantee periods, charges and free windows, by policy year."""

from dataclasses import dataclass

from .contracts import Contract
from .valuation import number


@dataclass(frozen=True)
class Period:
    """A guarantee period."""

    start: int  # the policy years before it
    years: int
    previous_years: int  # 0 for the first


class DeferredTerms:
    def __init__(self, contract: Contract) -> None:
        self.contract = contract
        self.product = product = contract.product
        self.minimum_rate = number(contract.row, "minimum_rate", product["minimum_rate"])
        self.free_share: float = product.get("free_withdrawal", 0.0)
        self.restarts: bool = product.get("charges_restart", False)
        self.has_month_window: bool = product.get("free_window", "year") == "month"
        self.last_year: int = product["maturity_age"] - contract.lives[0].issue_age
        stated_rate = product.get("nonforfeiture", {}).get("rate", 0.0)
        self.nonforfeiture_rate = number(contract.row, "nonforfeiture_rate", stated_rate)

    def period(self, year: int) -> Period:
        first: int = self.product.get("guarantee_years", 1)
        later: int = self.product.get("renewal_years", 1)
        if year <= first:
            return Period(0, first, 0)
        renewals = (year - first - 1) // later
        return Period(first + renewals * later, later, later if renewals else first)

    def charges(self, year: int) -> tuple[list[float], int]:
        """The scale in force, and the whole years since it began."""
        scale: list[float] = self.product.get("surrender_charges", [])
        period = self.period(year)
        if self.restarts and period.start:
            return self.product.get("renewal_charges", scale), year - 1 - period.start
        return scale, year - 1

    def charge(self, year: int) -> float:
        scale, elapsed = self.charges(year)
        return scale[elapsed] if elapsed < len(scale) else 0.0

    def follows_long_guarantee(self, year: int) -> bool:
        period = self.period(year)
        return year == period.start + 1 and period.previous_years > 1

    def ends_free(self, year: int) -> bool:
        """Whether the owner may leave without a charge at the end of that year."""
        if self.restarts:
            return year > 0 and year == self.period(year + 1).start
        return self.has_month_window and self.follows_long_guarantee(year + 1)

    def in_window(self, month: int) -> bool:
        year = self.contract.policy_year(month)
        if self.has_month_window:
            return (self.contract.duration + month) % 12 == 1 and self.ends_free(year - 1)
        return self.restarts and self.follows_long_guarantee(year)

    def is_adjusted(self, month: int) -> bool:
        is_first = self.period(self.contract.policy_year(month)).start == 0
        applies = "market_value_adjustment" in self.product and (is_first or self.restarts)
        return applies and not self.in_window(month)
