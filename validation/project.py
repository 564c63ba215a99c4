"""Projects contracts through one scenario, a function a step (docs/method.md, "A month")."""

from benefit import Benefit
from case import Case, Contract, Rider, Scenario
from cohorts import cohorts
from decrements import remove_deaths, remove_lapses
from funds import grow_funds, rebalance, separate_account
from growth import grow_benefit
from lives import annuity_due
from month import Month, month_of
from state import State, opening_state
from tables import stepped_rate
from totals import Block, Totals
from transactions import pay_premiums, withdraw


def project_block(case: Case, scenario: Scenario) -> Block:
    block: Block = {}
    for contract in case.contracts:
        empty = [Totals() for _ in range(case.months + 1)]
        totals = block.setdefault((contract.segment, contract.product.name), empty)
        for cohort in cohorts(contract):
            project_contract(case, cohort, scenario, totals)
    return block


def project_contract(
    case: Case, contract: Contract, scenario: Scenario, totals: list[Totals]
) -> None:
    state = opening_state(case, contract)
    record_balances(state, month_of(case, contract, 0), totals[0])
    for number in range(1, case.months + 1):
        if state.count == 0:
            break
        project_month(case, scenario, state, month_of(case, contract, number), totals[number])


def project_month(case: Case, scenario: Scenario, state: State, month: Month, out: Totals) -> None:
    pay_premiums(state, month)
    withdraw(state, month, out)
    grow_funds(case, scenario, state, month, out)
    pay_expenses(state, month, out)
    take_fees(case, state, month, out)
    for benefit in state.benefits():
        grow_benefit(state, benefit, month)
    rebalance(state, month)
    remove_deaths(state, month, out)
    remove_lapses(state, month, out)
    pay_accumulation(state, month, out)
    pay_income(state, scenario, month, out)
    end_income_benefit(state, month)
    if matures(state, month):
        mature(state, out)
    if month.number == case.months:
        surrender_everyone(state, month, out)
    record_balances(state, month, out)


def pay_expenses(state: State, month: Month, out: Totals) -> None:
    assumed = state.contract.product.assumptions
    inflation = (1 + assumed.expense_inflation) ** ((month.number - 1) // 12)
    yearly = assumed.expense_per_contract * inflation + assumed.expense_on_account * state.account()
    out.expenses += state.count * yearly / 12


def take_fees(case: Case, state: State, month: Month, out: Totals) -> None:
    product = state.contract.product
    account = state.account()
    due = 0.0
    if month.ends_period(product.me_months):
        rate = stepped_rate(product.me_charge, month.policy_year)
        due += separate_account(case, state) * rate * product.me_months / 12
    for benefit in state.benefits():
        due += rider_fee(benefit, account, month)
    if month.is_anniversary and account - due < product.contract_fee_waived_from:
        due += stepped_rate(product.contract_fee, month.policy_year)
    taken = min(due, account)
    out.fees += state.count * taken
    state.add_to_account(-taken)


def rider_fee(benefit: Benefit, account: float, month: Month) -> float:
    terms = benefit.terms
    if not benefit.in_force or not month.ends_period(terms.fee_months):
        return 0.0
    basis = account if terms.fee_on == "account" else benefit.guaranteed()
    return stepped_rate(terms.fee, month.policy_year) * terms.fee_months / 12 * basis


def pay_accumulation(state: State, month: Month, out: Totals) -> None:
    benefit = state.living_of_kind("accumulation")
    if not benefit or not benefit.in_force or not month.ends_period(state.contract.due_duration):
        return
    shortfall = max(0.0, benefit.guaranteed() - state.account())
    out.other_claims += state.count * shortfall
    state.add_to_account(shortfall)
    benefit.set_bases(state.account())
    benefit.in_force = benefit.terms.renews


def pay_income(state: State, scenario: Scenario, month: Month, out: Totals) -> None:
    benefit, contract = state.living_of_kind("income"), state.contract
    if not benefit or not benefit.in_force or month.duration < contract.due_duration:
        return
    if not month.is_anniversary and not matures(state, month):
        return
    interest = (1 + scenario["ust_10y"][month.number] / 2) ** 2 - 1
    annuity = annuity_due(contract, month.policy_year, benefit.terms.certain_years, interest)
    income = benefit.guaranteed() * payout_rate(contract, benefit.terms, month)
    cost = income * annuity - state.account()
    if cost > 0:
        share = 1.0 if matures(state, month) else contract.product.assumptions.income_election
        out.other_claims += state.count * share * cost
        state.count -= state.count * share


def end_income_benefit(state: State, month: Month) -> None:
    benefit = state.living_of_kind("income")
    if benefit and month.is_anniversary and month.age + 1 >= benefit.terms.last_exercise_age:
        benefit.in_force = False


def payout_rate(contract: Contract, terms: Rider, month: Month) -> float:
    if terms.payout_interest is None:
        return stepped_rate(terms.payout_rates, month.age + 1)
    return 1 / annuity_due(contract, month.policy_year, terms.certain_years, terms.payout_interest)


def matures(state: State, month: Month) -> bool:
    return month.duration == state.contract.maturity_duration


def mature(state: State, out: Totals) -> None:
    if state.living and state.living.has_balance():
        out.other_claims += state.count * max(0.0, state.living.amounts.balance - state.account())
    state.count = 0.0


def closing_charge(state: State, month: Month) -> float:
    """The account less the working reserve. After an anniversary, next year's charge applies."""
    if state.payout:
        return state.account() * (1 - state.payout.reserve_share(month.number))
    if month.number == 0 and state.contract.cash_value is not None:
        return state.account() - state.contract.cash_value
    return state.surrender_charge(month.duration + 1)


def surrender_everyone(state: State, month: Month, out: Totals) -> None:
    out.surrender_charges += state.count * closing_charge(state, month)
    state.count = 0.0


def record_balances(state: State, month: Month, out: Totals) -> None:
    out.account += state.count * state.account()
    out.cash_value += state.count * (state.account() - closing_charge(state, month))
