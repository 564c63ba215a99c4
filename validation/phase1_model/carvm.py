"""CARVM for a single premium deferred annuity."""

from dataclasses import dataclass

from .curves import growth
from .deferred_terms import DeferredTerms


@dataclass(frozen=True)
class Year:
    """What is left of a policy year, on the guarantees."""

    number: int
    months: int
    survival: float
    discount: float
    growth: float


def years_ahead(terms: DeferredTerms, month: int, rate: float, guaranteed_to: int) -> list[Year]:
    """`rate` holds to the end of the policy year `guaranteed_to`."""
    contract = terms.contract
    years = []
    for year in range(contract.policy_year(month + 1), terms.last_year + 1):
        end = 12 * year - contract.duration
        months = min(end - month, 12)
        survival = contract.survival("valuation_mortality", contract.lives[0], end) ** months
        discount = 1 / growth(contract.valuation_rate, months)
        credited = rate if year <= guaranteed_to else terms.minimum_rate
        years.append(Year(year, months, survival, discount, growth(credited, months)))
    return years


def leaving_value(terms: DeferredTerms, charge: float) -> float:
    """Surrender or annuitization, for each dollar of account."""
    annuity = float(terms.product.get("annuitization_value", 0.0))
    return max(1 - charge * (1 - terms.free_share), annuity)


def year_end_charge(terms: DeferredTerms, year: int) -> float:
    if terms.ends_free(year):
        return 0.0
    if terms.product.get("continuous_carvm"):
        return min(terms.charge(year), terms.charge(year + 1))
    return terms.charge(year)


def account_reserve(terms: DeferredTerms, month: int, years: list[Year]) -> float:
    """For each dollar of account. The owner takes the best choice at every year end."""
    value = 0.0
    for year in reversed(years):
        if year.number == terms.last_year:
            best = leaving_value(terms, 0.0)
        else:
            withdrawing = terms.free_share + (1 - terms.free_share) * value
            best = max(
                value, withdrawing, leaving_value(terms, year_end_charge(terms, year.number))
            )
        value = year.discount * year.growth * (1 - year.survival + year.survival * best)
    contract = terms.contract
    whole_years, months = divmod(contract.duration + month, 12)
    is_free = months == 0 and terms.ends_free(whole_years)
    return max(value, leaving_value(terms, 0.0 if is_free else terms.charge(whole_years + 1)))


def nonforfeiture_reserve(
    terms: DeferredTerms, years: list[Year], account: float, floor: float, withdrawn: float
) -> float:
    """The best year end at which to take `floor`, withdrawing that share at each earlier one."""
    best, paid, weight = floor, 0.0, 1.0
    for year in years:
        account *= year.growth
        floor *= growth(terms.nonforfeiture_rate, year.months)
        weight *= year.discount
        paid += weight * (1 - year.survival) * max(account, floor)
        weight *= year.survival
        best = max(best, paid + weight * floor)
        withdrawal = withdrawn * account
        paid += weight * withdrawal
        account, floor = account - withdrawal, max(0.0, floor - withdrawal)
    return best
