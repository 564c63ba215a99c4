"""The interest maintenance reserve."""

from collections import defaultdict

from .credit import nearest
from .valuation import Toml


class MaintenanceReserve:
    def __init__(self, terms: Toml, portfolio: str) -> None:
        amount = terms.get("interest_maintenance_reserve", 0.0)
        if isinstance(amount, dict):
            amount = amount.get(portfolio, 0.0)
        years = terms.get("maintenance_years", 10)
        schedule = terms.get("maintenance_schedule", [amount / years] * years)
        if isinstance(schedule, dict):
            schedule = schedule.get(portfolio, [amount / years] * years)
        self.releases: dict[int, float] = defaultdict(float)
        for month in range(12 * len(schedule)):
            self.releases[month + 1] = schedule[month // 12] / 12

    @property
    def balance(self) -> float:
        return sum(self.releases.values())

    def defer(self, gain: float, month: int, term: float) -> None:
        months = max(nearest(term), 1)
        for later in range(month + 1, month + months + 1):
            self.releases[later] += gain / months

    def release(self, month: int) -> None:
        self.releases.pop(month, None)

    def release_losses(self) -> None:
        if self.balance < 0:
            self.releases.clear()
