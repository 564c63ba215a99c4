"""Premiums, and the withdrawals of step 1."""

from benefit import Benefit, reduced, share_kept
from month import Month
from state import State
from tables import stepped_rate
from totals import Totals

HALF_CENT = 0.005


def pay_premiums(state: State, month: Month) -> None:
    contract = state.contract
    premium = contract.premiums.get(month.duration, 0.0)
    if month.starts_period(12) and month.policy_year <= contract.product.premium_years:
        premium += contract.annual_premium
    if premium == 0 or state.account() == 0:
        return
    if weights := contract.product.target_weights:
        for name, weight in weights.items():
            state.funds[name] += weight * premium
    else:
        state.add_to_account(premium)
    paid = month.duration - 1
    state.premiums[paid] = state.premiums.get(paid, 0.0) + premium
    state.net_premium += premium
    for benefit in state.benefits():
        if benefit.in_force:
            benefit.add_premium(premium, month.policy_year)


def withdraw(state: State, month: Month, out: Totals) -> None:
    account = state.account()
    if state.payout and state.living:
        amount = account / state.payout.annuity[month.number]
        shortfall = state.living.guaranteed() / 12 - amount
    else:
        if guarantee := state.living_of_kind("withdrawal"):
            regular, other = draw_under_guarantee(state, guarantee, month)
        else:
            regular, other = draw_freely(state, month)
        shortfall = regular - account
        # Rounding must not leave a crumb where the withdrawals take everything.
        amount = max(regular, account) if other >= account - regular else regular + other
        if state.living and not guarantee:
            state.living.reduce(amount, account)
    if state.death:
        state.death.reduce(amount, account)
    state.net_premium *= share_kept(amount, account)
    out.withdrawal_claims += state.count * max(0.0, shortfall)
    state.add_to_account(-amount)


def draw_freely(state: State, month: Month) -> tuple[float, float]:
    """The regular and the scheduled withdrawal of a contract with no withdrawal benefit."""
    contract, account = state.contract, state.account()
    rate = stepped_rate(contract.product.assumptions.partial_withdrawal, month.age)
    regular = account * rate / 12
    return regular, min(contract.withdrawals.get(month.duration, 0.0), account - regular)


def draw_under_guarantee(state: State, benefit: Benefit, month: Month) -> tuple[float, float]:
    """The regular and the other withdrawals, for which it also reduces the benefit."""
    contract, account = state.contract, state.account()
    assumed = contract.product.assumptions
    if benefit.terms.pays_when_empty and account == 0 and state.age_when_emptied is None:
        ran_out_last_year = month.number > 1 and month.starts_period(12)
        state.age_when_emptied = month.age - 1 if ran_out_last_year else month.age
    if month.starts_period(12):
        state.room_used = 0.0
        held = stepped_rate(benefit.terms.withdrawal_rates, state.first_withdrawal_age())
        if state.age_when_emptied is not None and held == 0:
            state.age_waited_for = month.age
    started = month.age >= contract.withdrawal_start_age
    rate = stepped_rate(benefit.terms.withdrawal_rates, state.first_withdrawal_age())
    allowance = rate * max(benefit.guaranteed(), benefit.amounts.withdrawal_base)
    utilization = stepped_rate(assumed.utilization, month.age) if started else 0.0

    regular = 0.0
    period = benefit.terms.withdrawal_months
    paying = started or state.age_when_emptied is not None
    if benefit.in_force and paying and month.starts_period(period):
        regular = allowance * period / 12 * (utilization if account > 0 else 1.0)
        if benefit.has_balance():
            regular = min(regular, benefit.amounts.balance)

    wanted = contract.withdrawals.get(month.duration, 0.0)
    if started:
        wanted += account * assumed.excess_withdrawal / 12
    left = max(0.0, account - regular)
    other = min(wanted, left)
    within = min(other, max(0.0, allowance * (1 - utilization) - state.room_used))
    state.room_used += within
    if regular + other > 0:
        factor = share_kept(other - within, left - within)
        reduce_guarantee(benefit, regular + within, min(regular, account) + within, factor)
        if other > within:
            limit_after_excess(benefit, rate)
    return regular, other


def reduce_guarantee(benefit: Benefit, allowed: float, from_account: float, factor: float) -> None:
    amounts = benefit.amounts
    amounts.withdrawal_base = max(amounts.withdrawal_base, benefit.guaranteed()) * factor
    benefit.reduce_high_and_cap(from_account, factor)
    benefit.reduce_bases(from_account if benefit.terms.withdrawals_reduce_base else 0.0, factor)
    amounts.balance = reduced(amounts.balance, allowed, factor)
    if benefit.has_balance() and amounts.balance < HALF_CENT:
        benefit.in_force = False


def limit_after_excess(benefit: Benefit, rate: float) -> None:
    amounts = benefit.amounts
    amounts.bonus_base = min(amounts.bonus_base, benefit.guaranteed())
    if rate > 0:
        amounts.withdrawal_base = min(amounts.withdrawal_base, benefit.guaranteed() / rate)
