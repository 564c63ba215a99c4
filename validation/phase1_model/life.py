"""Projects single premium life insurance."""

from lives import monthly_rate

from .contracts import Contract, Outgo, by_year, table
from .curves import Curve
from .lapses import competitor_rate, plain_lapse


def single_premiums(contract: Contract, rate: float) -> dict[int, float]:
    """The net single premium for 1 at each anniversary."""
    last_age = table(contract.product["valuation_mortality"]["table"]).last_age
    end = last_age + 1 - contract.lives[0].issue_age
    premiums = {end: 1.0}
    for year in reversed(range(contract.duration // 12, end)):
        anniversary = 12 * (year + 1) - contract.duration
        survival = 1 - contract.death_rate("valuation_mortality", contract.lives[0], anniversary)
        # The policy endows at an age that nobody survives.
        premiums[year] = (
            (1 - survival + survival * premiums[year + 1]) / (1 + rate) if survival else 1.0
        )
    return premiums


class LifePolicy:
    def __init__(self, contract: Contract) -> None:
        self.contract = contract
        self.in_force = 1.0
        self.face = float(contract.row["face"])
        self.rate = float(contract.row["credited_rate"])
        self.cash_values = single_premiums(contract, self.rate)
        self.reserves = single_premiums(contract, contract.valuation_rate)

    def value(self, premiums: dict[int, float], month: int) -> float:
        year, months = divmod(self.contract.duration + month, 12)
        before, after = premiums.get(year, 1.0), premiums.get(year + 1, 1.0)
        return self.face * (before + (after - before) * months / 12)

    def step(self, month: int, curve: Curve, portfolio_yield: float) -> Outgo:
        contract = self.contract
        expenses = self.in_force * contract.expense(month)
        deaths = self.in_force * (1 - contract.survival("mortality", contract.lives[0], month))
        base = by_year(contract.product["lapse"], contract.policy_year(month))
        rate = plain_lapse(contract, base, competitor_rate(contract, curve) - self.rate)
        lapses = (self.in_force - deaths) * monthly_rate(rate)
        self.in_force -= deaths + lapses
        surrenders = lapses * self.value(self.cash_values, month)
        return Outgo(deaths * self.face, surrenders, 0.0, expenses)

    def reserve(self, month: int) -> float:
        each = max(self.value(self.reserves, month), self.value(self.cash_values, month))
        return self.in_force * each
