"""Draws the assumptions that differ by period, by contract type or by tax status."""

from dice import Dice
from random_features import lapse_table, products, withdrawal_benefits
from read_product import LAPSE_PERIODS, Toml


def assumption_sets(valuation: Toml) -> list[Toml]:
    """The general assumptions, then the products' own."""
    own = [p["assumptions"] for p in valuation["products"].values() if "assumptions" in p]
    return [valuation["assumptions"], *own]


def add_lapse_periods(dice: Dice, valuation: Toml) -> None:
    lapse_table(dice, valuation)
    table = valuation["assumptions"]["dynamic_lapse"]
    columns = {period: [dice.rate(0, 3) for _ in table["moneyness"]] for period in LAPSE_PERIODS}
    del table["multiplier"]
    table |= columns
    for product in products(dice, valuation):
        if "surrender_charges" in product and dice.chance(0.3):
            product["surrender_charges"].append(0.0)


def add_mortality_multiples(dice: Dice, valuation: Toml) -> None:
    for assumed in assumption_sets(valuation):
        if "mortality" in assumed:
            optional = {name: random_multiples(dice) for name in ("living", "rollup")}
            multiples = {"other": random_multiples(dice), **dice.some(optional, 0.8)}
            assumed["mortality"]["multiples"] = multiples


def random_multiples(dice: Dice) -> Toml:
    ages = [0, *dice.sample(range(45, 110), 3)]
    return {
        sex: dice.choice([dice.rate(0.5, 2), {str(age): dice.rate(0.5, 2) for age in ages}])
        for sex in ("male", "female")
    }


def add_start_spreads(dice: Dice, valuation: Toml) -> None:
    withdrawal_benefits(dice, valuation)
    general, *own = assumption_sets(valuation)
    for assumed in [general, *(assumed for assumed in own if dice.chance(0.5))]:
        names = dice.choice([["shares"], ["qualified", "non_qualified"]])
        spread: Toml = {name: random_shares(dice) for name in names}
        spread |= dice.some({"past_ages": dice.choice(["rescale", "start_now", "start_now"])})
        assumed["withdrawal_start"] = spread
        assumed.pop("withdrawal_start_age", None)


def random_shares(dice: Dice) -> Toml:
    """In eighths, which add up to exactly 1. A share may be 0."""
    ages = [str(age) for age in dice.sample(range(50, 86), dice.randint(1, 4))]
    if dice.chance(0.6):
        ages.append("never")
    picks = dice.choices(ages, k=8)
    return {age: picks.count(age) / 8 for age in ages}


def add_start_cells(
    dice: Dice, valuation: Toml, inforce: list[Toml], transactions: list[Toml]
) -> None:
    """A contract whose later premiums go to target weights cannot be split, so it gets an age."""
    paying = {entry["contract_id"] for entry in transactions if "premium" in entry}
    for row in inforce:
        product = valuation["products"][row["product"]]
        row["tax_qualified"] = dice.choice(["yes", "no"])
        if product.get("living_benefit", {}).get("kind") != "withdrawal":
            continue
        pays = "annual_premium" in row or row["contract_id"] in paying
        if pays and "target_weights" in product:
            if "first_withdrawal_date" not in row:
                row.setdefault("withdrawal_start_age", 120)
        elif dice.chance(0.7):
            row.pop("withdrawal_start_age", None)
