"""Step 6: deaths, then lapses."""

from case import LapseTable
from lives import monthly_rate
from month import Month
from state import State
from tables import interpolated, stepped_rate
from totals import Totals


def remove_deaths(state: State, month: Month, out: Totals) -> None:
    survivors = state.count * next(state.survival_rates)
    priced = state.payout.survival[month.number] if state.payout else None
    if priced == 0:
        survivors = 0.0
    deaths = state.count - survivors
    out.death_claims += deaths * death_cost(state)
    if priced is not None:
        credit = state.account() * (1 / priced - 1) if priced else 0.0
        out.death_claims += survivors * credit - deaths * state.account()
        state.add_to_account(credit)
    state.count = survivors


def death_cost(state: State) -> float:
    if state.death is None:
        return 0.0
    terms, account = state.death.terms, state.account()
    earnings = max(0.0, account - state.net_premium)
    if terms.earnings_cap is not None:
        earnings = min(earnings, terms.earnings_cap * state.net_premium)
    return max(0.0, state.death.guaranteed() - account) + terms.earnings_share * earnings


def remove_lapses(state: State, month: Month, out: Totals) -> None:
    if state.account() == 0 or state.payout:
        return
    assumed = state.contract.product.assumptions
    yearly = stepped_rate(assumed.lapse, month.policy_year)
    if state.living_of_kind("withdrawal") and month.age >= state.contract.withdrawal_start_age:
        yearly *= assumed.lapse_while_withdrawing
    lapses = state.count * min(1.0, monthly_rate(yearly) * lapse_multiplier(state, month))
    out.surrender_charges += lapses * state.surrender_charge(month.duration)
    state.count -= lapses


def lapse_multiplier(state: State, month: Month) -> float:
    dynamic = state.contract.product.assumptions.dynamic_lapse
    amounts = [b.amounts.balance if b.has_balance() else b.guaranteed() for b in state.benefits()]
    highest = max(amounts, default=0.0)
    if dynamic is None or highest == 0:
        return 1.0
    moneyness = highest / state.account()
    if isinstance(dynamic, LapseTable):
        column = period_column(dynamic, state.contract.product.surrender_charges, month)
        return table_multiplier(dynamic, column, moneyness)
    return min(dynamic.upper, max(dynamic.lower, 1 - dynamic.slope * (moneyness - dynamic.trigger)))


def period_column(table: LapseTable, charges: list[float], month: Month) -> list[float]:
    last_year = max((year for year, rate in enumerate(charges, start=1) if rate > 0), default=0)
    if month.policy_year <= last_year:
        return table.in_charge_period
    is_shock_year = last_year > 0 and month.policy_year == last_year + 1
    return table.first_year_after if is_shock_year else table.later


def table_multiplier(table: LapseTable, column: list[float], moneyness: float) -> float:
    if table.interpolate:
        return interpolated(table.moneyness, column, moneyness)
    reached = sum(point <= moneyness for point in table.moneyness)
    return column[max(0, reached - 1)]
