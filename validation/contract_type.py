"""Which mortality multiples a contract takes (docs/standard-projection.md, "A contract's type")."""

from benefit import Benefit
from case import Contract


def contract_type(contract: Contract, death: Benefit | None, living: Benefit | None) -> str:
    if living and has_guarantee_left(living):
        return "living"
    return "rollup" if death and grows_next_anniversary(contract, death) else "other"


def has_guarantee_left(benefit: Benefit) -> bool:
    """A base of 0 counts if the rider has a term that could lift it."""
    terms, amounts = benefit.terms, benefit.amounts
    could_rise = bool(terms.ratchet or terms.renews or terms.late_floor)
    could_rise |= terms.bonus is not None and amounts.bonus_base > 0
    return benefit.in_force and (
        could_rise or max(benefit.guaranteed(), amounts.withdrawal_base) > 0
    )


def grows_next_anniversary(contract: Contract, benefit: Benefit) -> bool:
    terms, amounts = benefit.terms, benefit.amounts
    policy_year = contract.months_since_issue // 12 + 1
    if contract.present_age >= terms.growth_stops_at_age:
        return False
    rolls_up = terms.rollup > 0 and 0 < amounts.rollup_base < amounts.rollup_cap
    return (rolls_up and policy_year <= terms.rollup_years) or (
        terms.bonus is not None and policy_year <= amounts.bonus_end_year
    )
