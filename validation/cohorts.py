"""Splits a contract by start age (docs/features.md, "A spread of start ages")."""

from dataclasses import replace

from case import Contract, StartSpread


def cohorts(contract: Contract) -> list[Contract]:
    living, spread = contract.product.living_benefit, contract.product.assumptions.withdrawal_start
    if not living or living.kind != "withdrawal" or not spread or contract.has_own_start_age:
        return [contract]
    return [
        replace(contract, count=contract.count * share, withdrawal_start_age=age)
        for age, share in shares_left(spread, contract.present_age)
    ]


def shares_left(spread: StartSpread, present_age: int) -> list[tuple[int, float]]:
    if spread.past_ages == "start_now":
        return [(max(age, present_age), share) for age, share in spread.shares.items()]
    ahead = {age: share for age, share in spread.shares.items() if age >= present_age}
    total = sum(ahead.values())
    if total == 0:
        return [(present_age, 1.0)]
    return [(age, share / total) for age, share in ahead.items()]
