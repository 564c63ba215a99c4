"""Adds contract features (docs/features.md) to a random valuation, a function a feature."""

from collections.abc import Callable

from dice import Dice
from random_valuation import random_product, random_steps
from read_product import PERIOD_MONTHS, Toml


def products(dice: Dice, valuation: Toml, *kinds: str) -> list[Toml]:
    """The deferred products with one of these living benefits. It adds one if there is none."""
    kinds = kinds or ("none", "accumulation", "income", "withdrawal", "lifetime")
    found = [p for name, p in valuation["products"].items() if name.split("_")[1] in kinds]
    if not found:
        kind = dice.choice(kinds)
        found = [random_product(dice, kind)]
        valuation["products"][f"p{len(valuation['products'])}_{kind}"] = found[0]
    return found


def living_benefits(dice: Dice, valuation: Toml, *kinds: str) -> list[Toml]:
    return [product["living_benefit"] for product in products(dice, valuation, *kinds)]


def withdrawal_benefits(dice: Dice, valuation: Toml) -> list[Toml]:
    return living_benefits(dice, valuation, "withdrawal", "lifetime")


def death_benefits(dice: Dice, valuation: Toml) -> list[Toml]:
    return [product.setdefault("death_benefit", {}) for product in products(dice, valuation)]


def riders(dice: Dice, valuation: Toml) -> list[Toml]:
    living = [p["living_benefit"] for p in products(dice, valuation) if "living_benefit" in p]
    return death_benefits(dice, valuation) + living


def by_year(dice: Dice, high: float, column: str) -> list[float] | Toml:
    if dice.chance(0.35):
        return [dice.rate(0, high) for _ in range(dice.randint(1, 8))]
    if dice.chance(0.5):
        return {str(year): dice.rate(0, high) for year in dice.sample(range(1, 12), 3)}
    return {"column": column, **dice.some({"default": dice.rate(0, high)}, 0.5)}


def by_age(dice: Dice, high: float, column: str) -> Toml:
    if dice.chance(0.6):
        return random_steps(dice, 0, high)
    return {"column": column, **dice.some({"default": dice.rate(0, high)}, 0.5)}


def varying_rates(dice: Dice, valuation: Toml) -> None:
    for product in products(dice, valuation):
        product |= dice.some({"me_charge": by_year(dice, 0.03, "own_charge")})
        product |= dice.some({"contract_fee": by_year(dice, 90, "own_amount")})
    for rider in riders(dice, valuation):
        rider |= dice.some({"fee": by_year(dice, 0.02, "own_rider_cost")})
        rider |= dice.some({"rollup": by_age(dice, 0.08, "own_growth")})
    valuation["assumptions"]["partial_withdrawal"] = random_steps(dice, 0, 0.1)


def fee_timing(dice: Dice, valuation: Toml) -> None:
    for product in products(dice, valuation):
        product.setdefault("me_charge", 0.014)
        product["me_every"] = dice.choice(list(PERIOD_MONTHS))
        product["contract_fee"] = product.get("contract_fee") or 50
        product["contract_fee_waived_from"] = dice.money(10_000, 200_000)


def due_at_maturity(dice: Dice, valuation: Toml) -> None:
    for rider in living_benefits(dice, valuation, "accumulation", "income"):
        rider["term_years" if "term_years" in rider else "waiting_years"] = "maturity"


def annual_premiums(dice: Dice, valuation: Toml) -> None:
    for product in products(dice, valuation):
        product |= dice.some({"premium_years": dice.randint(1, 15)})


def fixed_account(dice: Dice, valuation: Toml) -> None:
    least = dice.rate(0, 0.03)
    rates = {"declared_rate": dice.rate(least, 0.06), "renewal_spread": dice.rate(-0.02, 0.005)}
    valuation["funds"]["declared"] = {"guaranteed_rate": least, **dice.some(rates)}


def rebalancing(dice: Dice, valuation: Toml) -> None:
    for product in products(dice, valuation):
        product["rebalance_every"] = dice.choice(list(PERIOD_MONTHS))
        if dice.chance(0.6):
            add_target_weights(dice, valuation, product)


def add_target_weights(dice: Dice, valuation: Toml, product: Toml) -> None:
    names = list(valuation["funds"])
    weights = dice.choice([[1.0], [0.75, 0.25], [0.5, 0.3, 0.2]][: len(names)])
    product["target_weights"] = dict(zip(dice.sample(names, len(weights)), weights, strict=True))


def directed_premiums(dice: Dice, valuation: Toml) -> None:
    for product in products(dice, valuation):
        add_target_weights(dice, valuation, product)


def expected_revenue(dice: Dice, valuation: Toml) -> None:
    for fund in valuation["funds"].values():
        if "mix" in fund:
            fund["expected_revenue_share"] = dice.rate(0, 0.01)


def reductions(dice: Dice, valuation: Toml) -> None:
    valuation["assumptions"].setdefault("partial_withdrawal", 0.07)
    for rider in riders(dice, valuation):
        if rider.get("kind") == "withdrawal":
            continue
        if dice.chance(0.7):
            rider["withdrawals"] = "dollar_to_limit"
            if not rider.get("rollup") or dice.chance(0.5):
                rider["withdrawal_limit"] = dice.rate(0.01, 0.08)
        rider |= dice.some({"reduces_on_anniversary": True}, 0.5)


def rollup_limits(dice: Dice, valuation: Toml) -> None:
    for rider in riders(dice, valuation):
        rider["rollup"] = rider.get("rollup") or dice.rate(0.03, 0.08)
        rider |= dice.some({"rollup_years": dice.randint(1, 15), "rollup_cap": dice.rate(1, 2)})


def ratchets(dice: Dice, valuation: Toml) -> None:
    for rider in riders(dice, valuation):
        rider["ratchet"] = dice.choice([True, "quarterly", "highest_quarter"])
        if rider.get("rollup") and dice.chance(0.5):
            rider["stacked"] = True


def bonuses(dice: Dice, valuation: Toml) -> None:
    for rider in riders(dice, valuation):
        rider["bonus"] = {"rate": dice.rate(0.02, 0.08), "years": dice.randint(1, 12)}
        if rider.get("ratchet") and dice.chance(0.7):
            rider["bonus"]["restarts_to_age"] = dice.randint(60, 90)


def late_floors(dice: Dice, valuation: Toml) -> None:
    for rider in withdrawal_benefits(dice, valuation):
        when = {"years": dice.randint(1, 10), "age": dice.randint(45, 70)}
        rider["late_floor"] = {"multiple": dice.rate(1.2, 2.5), **when}


def death_extras(dice: Dice, valuation: Toml) -> None:
    for rider in death_benefits(dice, valuation):
        share = dice.choice([0.4, by_age(dice, 0.5, "own_gain_part")])
        earnings = {"share": share, **dice.some({"cap": dice.rate(0.1, 2.5)})}
        rider |= dice.some({"ends_with_account": True, "earnings": earnings})


def add_premium_floors(dice: Dice, valuation: Toml) -> None:
    """An immediate annuity's death benefit may get one too."""
    death_benefits(dice, valuation)
    for product in valuation["products"].values():
        if "death_benefit" in product:
            product["death_benefit"]["premium_floor"] = dice.chance(0.9)


def add_charges_on_each_premium(dice: Dice, valuation: Toml) -> None:
    for product in products(dice, valuation):
        product["surrender_charges"] = [dice.charge(0.09, 0.4) for _ in range(dice.randint(1, 9))]
        product["surrender_charge_on"] = "each_premium"


def add_last_exercise_ages(dice: Dice, valuation: Toml) -> None:
    for product in products(dice, valuation, "income"):
        age = dice.choice([dice.randint(55, 85)] * 3 + [product["maturity_age"]])
        product["living_benefit"]["last_exercise_age"] = age


def withdrawal_habits(dice: Dice, valuation: Toml) -> None:
    withdrawal_benefits(dice, valuation)
    habits = {
        "utilisation": dice.choice([dice.rate(0.3, 1), random_steps(dice, 0.3, 1)]),
        "excess_withdrawal": dice.charge(0.05, 0.4),
        "lapse_while_withdrawing": dice.rate(0, 1),
    }
    valuation["assumptions"] |= dice.some(habits)


def reducing_base(dice: Dice, valuation: Toml) -> None:
    for rider in withdrawal_benefits(dice, valuation):
        rider["withdrawals_reduce_base"] = True


def paying_when_empty(dice: Dice, valuation: Toml) -> None:
    for rider in withdrawal_benefits(dice, valuation):
        rider["pays_when_empty"] = True


def renewals(dice: Dice, valuation: Toml) -> None:
    for rider in living_benefits(dice, valuation, "accumulation"):
        rider["renews"] = True


def income_terms(dice: Dice, valuation: Toml) -> None:
    for rider in living_benefits(dice, valuation, "income"):
        rider |= dice.some({"certain_years": dice.randint(1, 20)})
        if dice.chance(0.6):
            del rider["payout_rates"]
            rider["payout_interest"] = dice.rate(0, 0.06)


def immediate_annuity(dice: Dice, valuation: Toml) -> None:
    rates = {"assumed_rate": dice.rate(0.01, 0.06), "valuation_rate": dice.rate(0.02, 0.07)}
    fee = dice.some({"fee": dice.rate(0, 0.01), "fee_on": "account"}, 0.5)
    valuation["products"][f"p{len(valuation['products'])}_payout"] = {
        **dice.some({"me_charge": dice.choice([0.012, by_year(dice, 0.03, "own_charge")])}),
        **dice.some({"death_benefit": dice.some({"withdrawals": "dollar"})}, 0.3),
        "living_benefit": {"kind": "payout", **rates, **fee},
    }


def lapse_table(dice: Dice, valuation: Toml) -> None:
    # No point is at 1, where a ratchet would leave the step to rounding.
    points = sorted(dice.sample([0.5, 0.8, 0.95, 1.1, 1.25, 1.5, 2.5], dice.randint(2, 5)))
    table = {"moneyness": points, "multiplier": [dice.rate(0, 2) for _ in points]}
    valuation["assumptions"]["dynamic_lapse"] = table | dice.some({"interpolate": True}, 0.5)
    if dice.chance(0.3):
        products(dice, valuation)[0].setdefault("assumptions", {})["dynamic_lapse"] = False


VALUATION_FEATURES: list[Callable[[Dice, Toml], None]] = [
    due_at_maturity,
    renewals,
    income_terms,
    late_floors,
    withdrawal_habits,
    reducing_base,
    paying_when_empty,
    varying_rates,
    fee_timing,
    annual_premiums,
    fixed_account,
    rebalancing,
    directed_premiums,
    expected_revenue,
    rollup_limits,
    reductions,
    ratchets,
    bonuses,
    death_extras,
    lapse_table,
    immediate_annuity,
]
