"""The market value adjustment."""

import math
from dataclasses import dataclass

from .valuation import Toml


@dataclass(frozen=True)
class Surrender:
    account: float
    free_amount: float
    charge: float  # in dollars
    at_minimum_rate: float  # the premium so accumulated, less withdrawals


def adjustment_terms(product: Toml) -> Toml:
    stated = product.get("market_value_adjustment", {})
    return stated if isinstance(stated, dict) else {"limit": stated}


def adjustment(terms: Toml, surrender: Surrender, then: float, now: float, years: float) -> float:
    now += terms.get("spread", 0.0)
    if terms.get("form") == "geometric":
        factor = math.pow((1 + then) / (1 + now), years) - 1
    else:
        factor = (then - now) * years
    amount = surrender.account - (surrender.free_amount if terms.get("spares_free_amount") else 0)

    def in_dollars(limit: float | str) -> float:
        if not isinstance(limit, str):
            return limit * amount
        above_minimum = max(0.0, surrender.account - surrender.at_minimum_rate)
        return {"none": math.inf, "charge": surrender.charge, "minimum_rate": above_minimum}[limit]

    limit: float | str = terms.get("limit", "none")
    return min(max(factor * amount, -in_dollars(terms.get("loss_limit", limit))), in_dollars(limit))
