"""Reads an in-force row and its transactions (docs/input-tables.md)."""

import math
from datetime import date
from pathlib import Path

from case import Amounts, Contract, Life, Rider
from read_product import Row, Toml, read_product


def read_contract(
    row: Row, transactions: list[Row], past_premiums: list[Row], toml: Toml, folder: Path
) -> Contract:
    issued = date.fromisoformat(row["issue_date"])
    elapsed = calendar_months(issued, toml["valuation_date"])
    age_basis = toml["inforce"].get("age_basis", "nearest")
    lives = [
        Life(row[f"{prefix}sex"], read_issue_age(row, prefix, issued, age_basis))
        for prefix in ("", "joint_")
        if f"{prefix}sex" in row
    ]
    issue_age = lives[0].issue_age
    terms = toml["products"][row["product"]]
    product = read_product(toml, row, issue_age, folder)
    by_date = by_age = None
    if "maturity_date" in row:
        by_date = calendar_months(issued, date.fromisoformat(row["maturity_date"]))
    if "maturity_age" in terms:
        by_age = 12 * max(terms["maturity_age"] - issue_age, elapsed // 12 + 1)
    maturity, due = maturity_and_due(product.living_benefit, by_date, by_age)
    start_age = max(product.assumptions.withdrawal_start_age, issue_age + elapsed // 12)
    own_start_age = read_own_start_age(row, issued, issue_age)
    own = rows_of(row, transactions)
    premium = float(row.get("premium", 0))
    return Contract(
        contract_id=row["contract_id"],
        product=product,
        segment=row.get("segment", terms.get("segment", "all")),
        lives=lives,
        months_since_issue=elapsed,
        maturity_duration=maturity,
        due_duration=due,
        count=float(row.get("count", 1)),
        premium=premium,
        past_premiums=by_duration(rows_of(row, past_premiums), "premium", issued) or {0: premium},
        cash_value=float(row["cash_value"]) if "cash_value" in row else None,
        annual_premium=float(row.get("annual_premium", 0)),
        payment=float(row["payment"]) if "payment" in row else None,
        funds={name: float(row.get(f"fund_{name}", 0)) for name in toml["funds"]},
        death_amounts=read_amounts(row, "death", product.death_benefit),
        living_amounts=read_amounts(row, "living", product.living_benefit),
        withdrawal_start_age=start_age if own_start_age is None else own_start_age,
        has_own_start_age=own_start_age is not None,
        premiums=by_duration(own, "premium", issued),
        withdrawals=by_duration(own, "withdrawal", issued),
    )


def rows_of(contract: Row, table: list[Row]) -> list[Row]:
    return [entry for entry in table if entry["contract_id"] == contract["contract_id"]]


def read_own_start_age(row: Row, issued: date, issue_age: int) -> int | None:
    if "first_withdrawal_date" in row:
        return (
            issue_age + whole_months(issued, date.fromisoformat(row["first_withdrawal_date"])) // 12
        )
    return int(row["withdrawal_start_age"]) if "withdrawal_start_age" in row else None


def whole_months(start: date, end: date) -> int:
    return calendar_months(start, end) - (1 if end.day < start.day else 0)


def calendar_months(start: date, end: date) -> int:
    return 12 * (end.year - start.year) + end.month - start.month


def read_issue_age(row: Row, prefix: str, issued: date, age_basis: str) -> int:
    if f"{prefix}issue_age" in row:
        return int(row[f"{prefix}issue_age"])
    born = date.fromisoformat(row[f"{prefix}birth_date"])
    months_lived = whole_months(born, issued)
    return months_lived // 12 if age_basis == "last" else (months_lived + 6) // 12


def maturity_and_due(
    living: Rider | None, by_date: int | None, by_age: int | None
) -> tuple[int | None, int]:
    """The durations at which the contract ends, and its living benefit's term or wait does."""
    maturity = by_date or by_age
    if living is None:
        return maturity, 0
    if living.lifetime or living.kind == "payout":
        return None, 0
    if living.due_months is not None:
        return maturity, living.due_months
    if maturity is None:
        raise ValueError("a contract needs maturity_date or maturity_age")
    return by_age if living.renews else maturity, maturity


def read_amounts(row: Row, rider: str, terms: Rider | None) -> Amounts:
    premium = float(row.get("premium", 0))
    base = float(row.get(f"{rider}_base", 0))
    rollup_base = float(row.get(f"{rider}_rollup_base", base))
    cap = terms.rollup_cap * premium if terms and terms.rollup_cap is not None else math.inf
    bonus_years = terms.bonus.years if terms and terms.bonus else 0
    floor = terms.late_floor.multiple * premium if terms and terms.late_floor else 0.0
    premium_floor = premium if terms and terms.premium_floor else 0.0
    return Amounts(
        base=base,
        rollup_base=rollup_base,
        rollup_cap=float(row.get(f"{rider}_rollup_cap", cap)),
        bonus_base=float(row.get(f"{rider}_bonus_base", max(base, premium_floor))),
        bonus_end_year=int(row.get(f"{rider}_bonus_end_year", bonus_years)),
        highest_quarter=float(row.get(f"{rider}_highest_quarter", 0)),
        withdrawal_base=float(row.get("withdrawal_base", max(base, rollup_base))),
        balance=float(row.get("withdrawal_balance", max(base, rollup_base))),
        late_floor=float(row.get("late_floor", floor)),
        premium_floor=premium_floor,
    )


def by_duration(transactions: list[Row], column: str, issued: date) -> dict[int, float]:
    amounts: dict[int, float] = {}
    for entry in transactions:
        if amount := float(entry.get(column, 0)):
            duration = calendar_months(issued, date.fromisoformat(entry["date"]))
            amounts[duration] = amounts.get(duration, 0.0) + amount
    return amounts
