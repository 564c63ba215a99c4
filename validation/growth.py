"""Step 5 (docs/features.md, "How a rider grows")."""

from benefit import Benefit
from month import Month, policy_year_of
from state import State


def grow_benefit(state: State, benefit: Benefit, month: Month) -> None:
    terms = benefit.terms
    if month.is_anniversary:
        benefit.apply_waiting_reductions()
    high = observe_high(benefit, state.account(), month)
    frozen = benefit is state.living and state.age_when_emptied is not None
    if month.age < terms.growth_stops_at_age and not frozen:
        if month.is_anniversary:
            add_bonus(state, benefit, month)
            roll_up(state, benefit, month)
        if high is not None:
            ratchet(benefit, high, month)
    if month.is_anniversary and not frozen:
        lift_to_late_floor(state, benefit, month)
    if terms.ends_with_account and state.account() == 0:
        benefit.set_bases(0.0)
        benefit.amounts.premium_floor = 0.0
    if month.is_anniversary:
        benefit.reset_limit()


def observe_high(benefit: Benefit, account: float, month: Month) -> float | None:
    """H, if there is a ratchet this month."""
    kind, amounts = benefit.terms.ratchet, benefit.amounts
    if not kind or not month.ends_period(3):
        return None
    if kind == "quarterly":
        return account
    if kind == "highest_quarter":
        high = max(amounts.highest_quarter, account)
        amounts.highest_quarter = 0.0 if month.is_anniversary else high
        return high if month.is_anniversary else None
    return account if month.is_anniversary else None


def add_bonus(state: State, benefit: Benefit, month: Month) -> None:
    bonus, contract = benefit.terms.bonus, state.contract
    if bonus is None or month.policy_year > benefit.amounts.bonus_end_year:
        return
    if benefit.terms.kind == "withdrawal":
        scheduled = month.policy_year in map(policy_year_of, contract.withdrawals)
        if scheduled or month.age >= contract.withdrawal_start_age:
            return
    benefit.amounts.base += bonus.rate * benefit.amounts.bonus_base


def roll_up(state: State, benefit: Benefit, month: Month) -> None:
    terms, amounts = benefit.terms, benefit.amounts
    drawing = terms.kind == "withdrawal" and month.age >= state.first_withdrawal_age()
    if month.policy_year <= terms.rollup_years and not drawing:
        grown = min(amounts.rollup_cap, amounts.rollup_base * (1 + terms.rollup))
        amounts.rollup_base = max(amounts.rollup_base, grown)


def ratchet(benefit: Benefit, high: float, month: Month) -> None:
    terms, amounts = benefit.terms, benefit.amounts
    if terms.bonus and high > amounts.base and high > amounts.bonus_base:
        amounts.bonus_base = high
        if month.age + 1 <= terms.bonus.restarts_to_age:
            amounts.bonus_end_year = month.policy_year + terms.bonus.years
    amounts.base = max(amounts.base, high)
    amounts.balance = max(amounts.balance, high)
    if terms.stacked:
        amounts.rollup_base = max(amounts.rollup_base, high)


def lift_to_late_floor(state: State, benefit: Benefit, month: Month) -> None:
    floor = benefit.terms.late_floor
    if floor is None or state.first_withdrawal_age() <= month.age:
        return
    if month.policy_year == max(floor.years, floor.age - state.contract.issue_age):
        benefit.amounts.base = max(benefit.amounts.base, benefit.amounts.late_floor)
