"""Prints the QuantLib figures that crates/c3-projection/tests/bonds.rs records."""

import QuantLib as ql

TODAY = ql.Date(15, 12, 2025)
DAYS = ql.Thirty360(ql.Thirty360.BondBasis)
SEMIANNUAL = (DAYS, ql.Compounded, ql.Semiannual)
# US Treasury par yields that rise in a straight line, so that no choice of interpolation matters.
PAR_YIELDS = {6 * n: 0.03 + 0.0005 * 0.5 * n for n in range(1, 61)}


def dates(months: int, period: int) -> ql.Schedule:
    end = TODAY + ql.Period(months, ql.Months)
    start = end - ql.Period(-(-months // period) * period, ql.Months)
    steps = ql.Period(period, ql.Months)
    rule = ql.DateGeneration.Backward
    return ql.Schedule(
        start, end, steps, ql.NullCalendar(), ql.Unadjusted, ql.Unadjusted, rule, False
    )


def bond(months: int, period: int, coupon: float, amortizes: bool) -> ql.Bond:
    schedule = dates(months, period)
    if not amortizes:
        return ql.FixedRateBond(0, 100, schedule, [coupon], DAYS, ql.Unadjusted)
    term = ql.Period((len(schedule) - 1) * period, ql.Months)
    notionals = ql.sinkingNotionals(term, 12 // period, coupon, 100)
    return ql.AmortizingFixedRateBond(0, notionals, schedule, [coupon], DAYS, ql.Unadjusted)


def treasury_curve(spread: float) -> ql.YieldTermStructureHandle:
    def quote(value: float) -> ql.QuoteHandle:
        return ql.QuoteHandle(ql.SimpleQuote(value))

    helpers = [
        ql.FixedRateBondHelper(quote(100), 0, 100, dates(months, 6), [rate], DAYS, ql.Unadjusted)
        for months, rate in PAR_YIELDS.items()
    ]
    curve = ql.YieldTermStructureHandle(ql.PiecewiseLogLinearDiscount(TODAY, helpers, DAYS))
    return ql.YieldTermStructureHandle(ql.ZeroSpreadedTermStructure(curve, quote(spread)))


def main() -> None:
    ql.Settings.instance().evaluationDate = TODAY
    print("QuantLib", ql.__version__)
    cases = [
        (120, 6, 0.05, False, 96.5),
        (87, 6, 0.065, False, 108.25),
        (218, 12, 0.03, False, 81.0),
        (180, 3, 0.055, True, 102.0),
    ]
    for months, period, coupon, amortizes, price in cases:
        held = bond(months, period, coupon, amortizes)
        held.setPricingEngine(ql.DiscountingBondEngine(treasury_curve(0.012)))
        rate = held.bondYield(ql.BondPrice(price, ql.BondPrice.Clean), *SEMIANNUAL, TODAY, 1e-14)
        later = TODAY + ql.Period(3, ql.Years)
        book = held.dirtyPrice(rate, *SEMIANNUAL, later) * held.notional(later) / 100
        print((months, period, coupon, amortizes, price), [rate, book, held.dirtyPrice()])


if __name__ == "__main__":
    main()
