"""Draws the in-force cells and transactions that contract features use."""

from collections.abc import Iterator

from dice import Dice
from random_inforce import YOUNGEST_ISSUE_AGE, months_before, random_birth_date
from read_contract import calendar_months
from read_product import Toml

# The highest value of each column that a product may name for a rate.
OWN_RATES = {
    "own_charge": 0.03,
    "own_amount": 90,
    "own_rider_cost": 0.02,
    "own_growth": 0.08,
    "own_gain_part": 0.5,
}


def add_feature_cells(dice: Dice, valuation: Toml, features: list[str], row: Toml) -> None:
    product = valuation["products"][row["product"]]
    living = product.get("living_benefit", {})
    size = row.get("premium") or row.get("living_base") or dice.money(5_000, 400_000)
    for rate in column_rates(product):
        if "default" not in rate or dice.chance(0.6):
            row[rate["column"]] = dice.rate(0, OWN_RATES[rate["column"]])
    if "joint_lives" in features and dice.chance(0.6):
        row |= second_life(dice, row)
    if product.get("death_benefit", {}).get("premium_floor"):
        row["premium"] = size
    if "own_cash_values" in features:
        account = sum(value for column, value in row.items() if column.startswith("fund_"))
        row["cash_value"] = dice.money(dice.choice([0, 0.9, 0.9, 1]) * account, account)
    if living.get("kind") == "payout":
        make_annuitant(dice, row)
        return
    if "first_withdrawal_dates" in features and living.get("kind") == "withdrawal":
        date_first_withdrawal(dice, valuation, row)
    needs_date = living.get("renews") and living["term_years"] == "maturity"
    if needs_date or ("maturity_dates" in features and dice.chance(0.6)):
        row["maturity_date"] = months_before(valuation["valuation_date"], -dice.randint(1, 150), 9)
    if {"annual_premiums", "directed_premiums"} & set(features) and dice.chance(0.7):
        row["annual_premium"] = dice.money(0, 0.2 * size)
    for rider in ("death", "living"):
        terms = product.get(f"{rider}_benefit", {})
        if {"rollup_cap", "late_floor", "earnings"} & set(terms):
            row["premium"] = size
        row |= dice.some(rider_cells(dice, rider, terms, size), 0.4)


def column_rates(terms: Toml) -> Iterator[Toml]:
    if "column" in terms:
        yield terms
    for value in terms.values():
        if isinstance(value, dict):
            yield from column_rates(value)


def second_life(dice: Dice, row: Toml) -> Toml:
    age = max(YOUNGEST_ISSUE_AGE, row.get("issue_age", 60) + dice.randint(-4, 12))
    cells: Toml = {"joint_sex": dice.choice("MF")}
    if dice.chance(0.3):
        return cells | {"joint_birth_date": random_birth_date(dice, row["issue_date"], age)}
    return cells | {"joint_issue_age": min(120, age)}


def date_first_withdrawal(dice: Dice, valuation: Toml, row: Toml) -> None:
    """Past or future, and often within days of an anniversary."""
    if dice.chance(0.3):
        return
    issued = row["issue_date"]
    years = dice.randint(1, valuation["valuation_date"].year - issued.year + 6)
    months = 12 * years + dice.choice([0, dice.randint(-11, 11)])
    day = dice.choice([issued.day, dice.randint(1, 28), dice.randint(1, 28)])
    row.pop("withdrawal_start_age", None)
    row["first_withdrawal_date"] = months_before(issued, -months, day)


def make_annuitant(dice: Dice, row: Toml) -> None:
    account = sum(value for column, value in row.items() if column.startswith("fund_"))
    row.pop("living_rollup_base", None)
    del row["living_base"]
    row |= dice.some({"living_base": dice.money(0, 0.1 * account)})
    if account > 0 and dice.chance(0.5):
        row["payment"] = dice.money(0.04 * account, 0.1 * account)


def rider_cells(dice: Dice, rider: str, terms: Toml, size: float) -> Toml:
    columns = {
        f"{rider}_bonus_base": "bonus" in terms,
        f"{rider}_highest_quarter": terms.get("ratchet") == "highest_quarter",
        f"{rider}_rollup_cap": "rollup_cap" in terms,
        "withdrawal_base": "withdrawals_reduce_base" in terms,
        "late_floor": "late_floor" in terms,
    }
    cells = {name: dice.money(0.6 * size, 2 * size) for name, used in columns.items() if used}
    if "bonus" in terms:
        cells[f"{rider}_bonus_end_year"] = dice.randint(1, 20)
    return cells


def random_past_premiums(dice: Dice, valuation: Toml, inforce: list[Toml]) -> list[Toml]:
    """Some contracts have none, and some have two in a month."""
    rows: list[Toml] = []
    for contract in inforce:
        basis = valuation["products"][contract["product"]].get("surrender_charge_on")
        if basis != "each_premium" or dice.chance(0.2):
            continue
        issued, total = contract["issue_date"], contract["premium"]
        elapsed = calendar_months(issued, valuation["valuation_date"])
        amounts = [dice.money(1, total / 5) for _ in range(dice.randint(0, 4))]
        for amount in [*amounts, round(total - sum(amounts), 2)]:
            months = dice.choice([0, elapsed, dice.randint(0, elapsed), dice.randint(0, elapsed)])
            when = months_before(issued, -months, dice.randint(1 if months else issued.day, 28))
            rows.append({"contract_id": contract["contract_id"], "date": when, "premium": amount})
    return rows


def random_transactions(dice: Dice, valuation: Toml, inforce: list[Toml]) -> list[Toml]:
    """Some share a month, and some ask for more than the account holds."""
    rows: list[Toml] = []
    for contract in inforce:
        if contract["product"].endswith("payout"):
            continue
        size = contract.get("premium") or contract.get("living_base") or 100_000
        for _ in range(dice.randint(0 if rows else 1, 5)):
            month = dice.randint(1, dice.choice([4, 24, 120]))
            when = months_before(valuation["valuation_date"], -month, dice.randint(1, 28))
            column = dice.choice(["premium", "withdrawal", "withdrawal"])
            amount = dice.money(0, size * dice.choice([0.02, 0.05, 0.2, 1]))
            rows.append({"contract_id": contract["contract_id"], "date": when, column: amount})
    return rows
