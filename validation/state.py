"""What changes as one contract is projected (docs/method.md, "The state of a contract")."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from benefit import Benefit
from case import Case, Contract
from contract_type import contract_type
from lives import assumed_mortality, survival_rates
from month import policy_year_of
from payout import Payout, payout_factors


@dataclass
class State:
    contract: Contract
    count: float  # N
    funds: dict[str, float]
    premiums: dict[int, float]  # paid so far, by months after the issue month
    net_premium: float
    death: Benefit | None
    living: Benefit | None
    payout: Payout | None
    survival_rates: Iterator[float]
    room_used: float = 0.0  # other withdrawals within this policy year's allowance
    age_when_emptied: int | None = None  # only with pays_when_empty
    age_waited_for: int | None = None  # where the account ran out with no rate

    def account(self) -> float:
        return sum(self.funds.values())

    def benefits(self) -> list[Benefit]:
        return [benefit for benefit in (self.death, self.living) if benefit is not None]

    def living_of_kind(self, kind: str) -> Benefit | None:
        return self.living if self.living and self.living.terms.kind == kind else None

    def add_to_account(self, amount: float) -> None:
        """Pro rata over the funds, so an empty account stays empty."""
        account = self.account()
        if account > 0:
            factor = max(0.0, account + amount) / account
            for name in self.funds:
                self.funds[name] *= factor

    def surrender_charge(self, duration: int) -> float:
        product, account = self.contract.product, self.account()
        if product.surrender_charge_on == "each_premium":
            bases = self.premiums
        elif product.surrender_charge_on == "premium":
            bases = {0: sum(self.premiums.values())}
        else:
            bases = {0: account}
        rates = dict(enumerate(product.surrender_charges, start=1))
        charge = sum(
            rates.get(policy_year_of(duration - paid), 0.0) * basis for paid, basis in bases.items()
        )
        return min(account, charge * (1 - product.free_withdrawal))

    def first_withdrawal_age(self) -> int:
        """Of a withdrawal benefit: regular, scheduled or brought on by an empty account."""
        if self.age_waited_for is not None:
            return self.age_waited_for
        contract = self.contract
        ages = [contract.issue_age + policy_year_of(d) - 1 for d in contract.withdrawals]
        if self.age_when_emptied is not None:
            ages.append(self.age_when_emptied)
        return min([contract.withdrawal_start_age, *ages])


def opening_state(case: Case, contract: Contract) -> State:
    death_terms = contract.product.death_benefit
    death = Benefit(death_terms, replace(contract.death_amounts)) if death_terms else None
    living = opening_living_benefit(contract)
    mortality = partial(assumed_mortality, contract_type(contract, death, living))
    state = State(
        contract=contract,
        count=contract.count,
        funds=dict(contract.funds),
        premiums=dict(contract.past_premiums),
        net_premium=contract.premium,
        death=death,
        living=living,
        payout=None,
        survival_rates=survival_rates(case, contract, mortality),
    )
    for benefit in state.benefits():
        benefit.lift_to_premium_floor()
        benefit.reset_limit()
    if annuity := state.living_of_kind("payout"):
        state.payout = payout_factors(case, contract, annuity.terms)
        if contract.payment is not None:
            state.add_to_account(contract.payment / 12 * state.payout.annuity[1] - state.account())
    return state


def opening_living_benefit(contract: Contract) -> Benefit | None:
    terms = contract.product.living_benefit
    if terms is None:
        return None
    benefit = Benefit(terms, replace(contract.living_amounts))
    if terms.kind == "accumulation" and not terms.renews:
        benefit.in_force = contract.months_since_issue < contract.due_duration
    if benefit.has_balance() and benefit.amounts.balance == 0:
        benefit.in_force = False
    if contract.present_age >= terms.last_exercise_age:
        benefit.in_force = False
    return benefit
