"""A bond's or loan's promised payments and calls."""

import math
from dataclasses import dataclass

from .valuation import Row, Valuation, number

HOME_LOANS = ("pass_through", "rmbs", "residential_mortgage", "insured_mortgage")
COMMERCIAL_LOANS = ("commercial_mortgage", "cmbs")
PERPETUAL_MONTHS = 1200


@dataclass(frozen=True)
class Schedule:
    """The lists run from month 0 to maturity."""

    period: int
    payments: list[float]
    par: list[float]  # after that month's payment
    calls: dict[int, float]  # what a call would pay, on each coupon date that allows one
    steps: list[int]  # the first coupon date at each call price
    accrued: float

    @property
    def maturity(self) -> int:
        return len(self.payments) - 1

    @property
    def average_life(self) -> float:
        return sum(self.par) / self.par[0] / 12

    def is_coupon_date(self, month: int) -> bool:
        return (self.maturity - month) % self.period == 0

    def until_call(self, month: int, call: int) -> list[float]:
        """The payments after `month`, if the bond is called in the month `call`."""
        return [*self.payments[month + 1 : call], self.payments[call] + self.calls[call]]


def payments_a_year(row: Row) -> int:
    kind = row["kind"]
    amortizes = kind in COMMERCIAL_LOANS and ("amortization_months" in row or "balloon" in row)
    usual = 4 if kind in ("floating", "preferred_stock") else 2
    return int(row.get("payments_a_year", 12 if amortizes or kind in HOME_LOANS else usual))


def level_payment(par: float, rate: float, count: float, balloon: float = 0.0) -> float:
    if rate == 0:
        return (par - balloon) / count
    discount = math.pow(1 + rate, -count)
    return (par - balloon * discount) * rate / (1 - discount)


def level_payments(valuation: Valuation, row: Row, dates: range, rate: float) -> dict[int, float]:
    """The interest and principal on each date of amortization."""
    start = valuation.month(row["interest_only_date"]) if "interest_only_date" in row else 0
    amortizing = [month for month in dates if month > start]
    if "amortization_months" in row:
        count = int(row["amortization_months"]) / dates.step
    elif "balloon" in row or row["kind"] in ("amortizing", *HOME_LOANS):
        count = len(amortizing)
    else:
        return {}
    level = level_payment(float(row["par"]), rate, count, number(row, "balloon", 0.0))
    return dict.fromkeys(amortizing, level)


def call_prices(valuation: Valuation, row: Row, extras: list[Row]) -> dict[int, float]:
    """The price of 1 of par, from each month on."""
    prices = {}
    protections = [row[key] for key in ("lockout_date", "yield_maintenance_date") if key in row]
    if row.get("make_whole") == "yes":
        if "par_call_date" in row:
            prices[valuation.month(row["par_call_date"])] = 1.0
    elif protections or "call_date" in row:
        first = max(protections) if protections else row["call_date"]
        prices[valuation.month(first)] = number(row, "call_price", 100) / 100
    for extra in extras:
        if "call_price" in extra:
            prices[valuation.month(extra["date"])] = float(extra["call_price"]) / 100
    return prices


def read_schedule(valuation: Valuation, row: Row, extras: list[Row]) -> Schedule:
    """`extras` are the holding's rows in the file of schedules."""
    maturity = valuation.month(row["maturity_date"]) if "maturity_date" in row else PERPETUAL_MONTHS
    period = 12 // payments_a_year(row)
    dates = range((maturity - 1) % period + 1, maturity + 1, period)
    rate = float(row["coupon"]) * period / 12
    level = level_payments(valuation, row, dates, rate)
    sinking = {
        valuation.month(x["date"]): float(x["principal"]) for x in extras if "principal" in x
    }
    payments, par = [0.0], [float(row["par"])]
    for month in range(1, maturity + 1):
        interest = par[-1] * rate if month in dates else 0.0
        principal = level[month] - interest if month in level else sinking.get(month, 0.0)
        principal = par[-1] if month == maturity else min(principal, par[-1])
        payments.append(interest + principal)
        par.append(par[-1] - principal)
    prices = call_prices(valuation, row, extras)
    calls = {}
    steps: dict[int, int] = {}
    for month in dates[:-1]:
        if begun := [start for start in prices if start <= month]:
            calls[month] = prices[max(begun)] * par[month]
            steps.setdefault(max(begun), month)
    accrued = par[0] * rate * (period - dates[0]) / period
    return Schedule(period, payments, par, calls, list(steps.values()), accrued)
