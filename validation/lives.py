"""Death rates and annuities, for one life or until the second of two deaths."""

import math
from collections.abc import Callable, Iterator
from itertools import count

from case import Case, Contract, Life
from month import Month, month_of
from tables import G2_BASE_YEAR, AgeTable, stepped_rate

YearlyRate = Callable[[Contract, Life, Month], float]


def monthly_rate(yearly: float) -> float:
    return 1 - float((1 - yearly) ** (1 / 12))


def any_alive(chances: list[float]) -> float:
    """Written so that it keeps its precision when the chances are tiny."""
    return chances[0] + sum(chances[1:]) * (1 - chances[0])


def assumed_mortality(contract_type: str, contract: Contract, life: Life, month: Month) -> float:
    mortality = contract.product.assumptions.mortality
    age = life.issue_age + month.policy_year - 1
    if age > mortality.table.last_age:
        return 1.0
    rate = mortality.table.rates[life.sex, age]
    if mortality.improvement:
        improvement = mortality.improvement.rate(life.sex, age, past_end=0.0)
        rate *= (1 - improvement) ** (month.calendar_year - G2_BASE_YEAR)
    by_age = mortality.multiples[contract_type][life.sex]
    return min(1.0, rate * mortality.multiple * stepped_rate(by_age, age))


def annuity_table(contract: Contract) -> AgeTable:
    table = contract.product.assumptions.annuity_table
    if table is None:
        raise ValueError(f"{contract.contract_id}: its living benefit needs annuity_table")
    return table


def annuity_mortality(contract: Contract, life: Life, month: Month) -> float:
    age = life.issue_age + month.policy_year - 1
    return annuity_table(contract).rate(life.sex, age, past_end=1.0)


def survival_rates(case: Case, contract: Contract, yearly: YearlyRate) -> Iterator[float]:
    """S(m) / S(m - 1) for months 1, 2, ..., ending with the first that is 0."""
    alive = [1.0 for _ in contract.lives]
    for number in count(1):
        before = any_alive(alive)
        if before == 0:
            return
        month = month_of(case, contract, number)
        for i, life in enumerate(contract.lives):
            alive[i] *= 1 - monthly_rate(yearly(contract, life, month))
        yield any_alive(alive) / before


def annuity_due(contract: Contract, policy_year: int, certain_years: int, interest: float) -> float:
    """Present value of 1 at the start of each year, from the end of `policy_year`."""
    table = annuity_table(contract)
    alive = [1.0 for _ in contract.lives]
    value = 0.0
    years = 0
    while years < certain_years or any(alive):
        paid = 1.0 if years < certain_years else any_alive(alive)
        value += paid / math.pow(1 + interest, years)
        for i, life in enumerate(contract.lives):
            age = life.issue_age + policy_year + years
            alive[i] *= 1 - table.rate(life.sex, age, past_end=1.0)
        years += 1
    return value
