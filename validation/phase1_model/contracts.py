"""What every kind of liability has: its product, its lives and its monthly outgo."""

import math
from dataclasses import dataclass
from datetime import date
from functools import cache, cached_property
from typing import Protocol

from read_contract import read_issue_age
from tables import BUILT_IN_FOLDER, G2_BASE_YEAR, AgeTable, read_table, stepped_rate

from .curves import Curve
from .valuation import Row, Toml, Valuation, number

PERIODS = {"month": 1, "quarter": 3, "half_year": 6, "year": 12}


@dataclass(frozen=True)
class Outgo:
    death_benefits: float = 0.0
    surrender_benefits: float = 0.0
    other_payments: float = 0.0
    expenses: float = 0.0


class Liability(Protocol):
    """One contract of the valuation date, as it runs off."""

    def step(self, month: int, curve: Curve, portfolio_yield: float) -> Outgo: ...

    def reserve(self, month: int) -> float: ...


@cache
def table(name: str) -> AgeTable:
    return read_table(name, BUILT_IN_FOLDER)


def by_year(rates: float | list[float] | dict[str, float], year: int) -> float:
    if isinstance(rates, list):
        return rates[min(year, len(rates)) - 1]
    if isinstance(rates, dict):
        return stepped_rate({int(key): rate for key, rate in rates.items()}, year)
    return rates


@dataclass(frozen=True)
class Life:
    sex: str
    issue_age: int


@dataclass(frozen=True)
class Contract:
    valuation: Valuation
    row: Row

    @cached_property
    def product(self) -> Toml:
        return dict(self.valuation.terms["products"][self.row["product"]])

    @cached_property
    def duration(self) -> int:
        """Months since issue, at the valuation date."""
        return -self.valuation.month(self.row["issue_date"])

    @cached_property
    def valuation_rate(self) -> float:
        issue_year = self.valuation.calendar_year(-self.duration)
        stated = by_year(self.product.get("valuation_rate", 0.0), issue_year)
        return number(self.row, "valuation_rate", stated)

    @cached_property
    def lives(self) -> list[Life]:
        prefixes = [prefix for prefix in ("", "joint_") if f"{prefix}sex" in self.row]
        return [Life(self.row[f"{prefix}sex"], self.issue_age(prefix)) for prefix in prefixes]

    @property
    def is_issued_today(self) -> bool:
        return self.row["issue_date"] == str(self.valuation.toml["valuation_date"])

    @property
    def portfolio(self) -> str:
        return str(self.row.get("portfolio", self.product.get("portfolio", "all")))

    def issue_age(self, prefix: str) -> int:
        issued = date.fromisoformat(self.row["issue_date"])
        basis = self.valuation.terms["inforce"].get("age_basis", "nearest")
        return read_issue_age(self.row, prefix, issued, basis)

    def policy_year(self, month: int) -> int:
        return (self.duration + month - 1) // 12 + 1

    def death_rate(self, basis: str, life: Life, month: int) -> float:
        """The yearly rate in that month. `basis` is `mortality` or `valuation_mortality`."""
        terms = self.product[basis]
        age = life.issue_age + self.policy_year(month) - 1
        rates = table(terms["table"])
        if age > rates.last_age:
            return 1.0
        rate = rates.rates[life.sex, age] * float(terms.get("multiple", 1.0))
        if "improvement" in terms:
            years = self.valuation.calendar_year(month) - terms.get("base_year", G2_BASE_YEAR)
            rate *= math.pow(1 - table(terms["improvement"]).rate(life.sex, age, past_end=0), years)
        return min(1.0, rate)

    def survival(self, basis: str, life: Life, month: int) -> float:
        return math.pow(1 - self.death_rate(basis, life, month), 1 / 12)

    def expense(self, month: int) -> float:
        inflation = math.pow(1 + self.product.get("expense_inflation", 0.0), (month - 1) // 12)
        return float(self.product.get("expense_per_contract", 0.0)) * inflation / 12
