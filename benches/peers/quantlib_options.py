"""Prints the QuantLib prices that crates/c3/tests/program/assets.rs records.

Each bond is priced on a flat 4% curve, and again a month later after a shift.
"""

from collections.abc import Callable
from functools import partial

import QuantLib as ql
from quantlib_bonds import DAYS, TODAY, dates

SHIFTS = (-0.03, -0.01, 0.01, 0.03)
# Months to maturity, coupon, clean price, and the first month of each call price.
CALLABLE = [
    (240, 0.055, 100.0, {60: 100.0}),
    (360, 0.05, 92.0, {120: 100.0}),
    (120, 0.045, 97.0, {6: 100.0}),
    (93, 0.07, 102.0, {21: 103.5, 33: 101.75, 45: 100.0}),
    (300, 0.06, 99.0, {12: 102.0}),
]


def callable_price(case: int, later: int, rate: float, spread: float) -> float:
    """With accrued interest, by Hull-White with a reversion of 0.03 and a volatility of 1%."""
    months, coupon, _, steps = CALLABLE[case]
    today = ql.Settings.instance().evaluationDate = TODAY + ql.Period(later, ql.Months)
    calls = ql.CallabilitySchedule()
    for month in range(min(steps), months, 6):
        price = ql.BondPrice(steps[max(m for m in steps if m <= month)], ql.BondPrice.Clean)
        calls.append(
            ql.Callability(price, ql.Callability.Call, TODAY + ql.Period(month, ql.Months))
        )
    schedule = dates(months, 6)
    bond = ql.CallableFixedRateBond(
        0, 100, schedule, [coupon], DAYS, ql.Unadjusted, 100, schedule[0], calls
    )
    flat = ql.YieldTermStructureHandle(
        ql.FlatForward(today, rate, DAYS, ql.Compounded, ql.Semiannual)
    )
    curve = ql.ZeroSpreadedTermStructure(flat, ql.QuoteHandle(ql.SimpleQuote(spread)))
    model = ql.HullWhite(ql.YieldTermStructureHandle(curve), 0.03, 0.01)
    bond.setPricingEngine(ql.TreeCallableFixedRateBondEngine(model, months - later))
    return float(bond.dirtyPrice())


def spread_giving(wanted: float, price: Callable[[float], float]) -> float:
    return float(ql.Brent().solve(lambda spread: price(spread) - wanted, 1e-9, 0.01, 0.005))


def main() -> None:
    print("QuantLib", ql.__version__)
    for case, (months, coupon, price, _) in enumerate(CALLABLE):
        accrued = 100 * coupon * (-months % 6) / 12
        spread = spread_giving(price + accrued, partial(callable_price, case, 0, 0.04))
        prices = [round(callable_price(case, 1, 0.04 + shift, spread), 2) for shift in SHIFTS]
        print(CALLABLE[case], prices)


if __name__ == "__main__":
    main()
