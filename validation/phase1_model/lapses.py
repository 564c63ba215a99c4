"""Yearly lapse rates: a base rate, and an excess for interest rates."""

import math

from tables import interpolated

from .contracts import Contract, by_year
from .curves import Curve
from .deferred_terms import DeferredTerms
from .purchases import graded_spread

HIGHEST_RATE = 0.99

# VM-22's table 6.5, from the year before the charge ends to the fourth after it.
SHORT_GUARANTEE = (0.025, 0.25, 0.10, 0.075, 0.03)
WITHIN_GUARANTEE = (0.01, 0.06, 0.02, 0.02, 0.02)
AFTER_GUARANTEE = (0.70, 0.75, 0.75, 0.65, 0.55)


def competitor_rate(contract: Contract, curve: Curve) -> float:
    terms = contract.product.get("competitor", {})
    return curve.par(terms.get("years", 5)) + float(terms.get("spread", 0.005))


def plain_lapse(contract: Contract, base: float, gap: float) -> float:
    """With no excess, or the company's own table of it."""
    excess = contract.product["excess_lapse"]
    if excess != "none":
        base += interpolated(excess["gap"], excess["rate"], gap)
    return min(max(base, 0.0), HIGHEST_RATE)


def years_past_charge(terms: DeferredTerms, year: int) -> int:
    """0 in the first year without a charge, and negative before it."""
    if terms.restarts and terms.follows_long_guarantee(year):
        return 0
    scale, elapsed = terms.charges(year)
    length = max((k for k, charge in enumerate(scale, 1) if charge > 0), default=0)
    if terms.restarts:
        length = min(length, terms.period(year).years)
    return elapsed - length


def base_lapse(terms: DeferredTerms, year: int) -> float:
    if terms.product["lapse"] != "vm22":
        return by_year(terms.product["lapse"], year)
    if terms.follows_long_guarantee(year):
        column = AFTER_GUARANTEE
    else:
        column = WITHIN_GUARANTEE if terms.period(year).years > 1 else SHORT_GUARANTEE
    return column[min(max(years_past_charge(terms, year), -1), 3) + 1]


def vm22_market_rate(terms: DeferredTerms, month: int, curve: Curve) -> float:
    guarantee = terms.period(terms.contract.policy_year(month)).years
    years = 5 if guarantee < 5 else 7 if guarantee < 7 else 10
    assets = terms.contract.valuation.asset_terms
    spread = sum(graded_spread(assets, rating, years, month) for rating in ("A", "AA")) / 2
    rate = curve.par(years) + spread
    return max(rate, curve.par(0.25)) if guarantee < 2 else rate


def vm22_lapse(
    terms: DeferredTerms, month: int, curve: Curve, credited: float, charge: float
) -> float:
    year = terms.contract.policy_year(month)
    points = 100 * (vm22_market_rate(terms, month, curve) - credited)
    power = 2 if charge > 0 else 2.5
    market = 1.25 * (math.pow(max(points - 0.5, 0), power) - math.pow(max(-points, 0), power))
    excess = 0.0 if terms.is_adjusted(month) else market / 100 * max(0, 1 - 5 * charge)
    factor = 1.25 if terms.minimum_rate <= 0.01 else 1.0 if terms.minimum_rate <= 0.025 else 0.7
    return min(max(base_lapse(terms, year) * factor + excess, 0.005), 0.9)


def new_york_lapse(
    base: float, competitor: float, credited: float, charge: float, minimum_rate: float
) -> float:
    if minimum_rate >= 0.03 and competitor < minimum_rate:
        base = min(base, 0.02)
    excess = competitor - credited - charge / 3 - (minimum_rate - 0.01) / 2
    return max(base, min(20 * excess, 0.8))
