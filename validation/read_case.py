"""Reads a valuation's files (docs/valuation-file.md). Input is taken to be valid."""

import csv
import math
import tomllib
from datetime import date
from pathlib import Path

from case import Case, Contract, FixedAccount, Fund, Hedge, Scenario, Treaty
from read_contract import calendar_months, read_contract
from read_product import Row, Toml

LONGEST_HORIZON_YEARS = 100


def read_case(path: Path) -> Case:
    toml = tomllib.loads(path.read_text("utf-8"))
    folder = path.parent
    inforce = toml["inforce"]
    transactions, past_premiums = (
        read_rows(folder / inforce[key]) if key in inforce else []
        for key in ("transactions", "past_premiums")
    )
    contracts = [
        read_contract(row, transactions, past_premiums, toml, folder)
        for row in read_rows(folder / inforce["file"])
    ]
    today = toml["valuation_date"]
    return Case(
        valuation_date=today,
        rules=toml["rules"],
        months=12 * toml.get("horizon_years", default_horizon_years(contracts)),
        tax_rate=toml.get("tax_rate", 0.21),
        earned_spread=toml.get("earned_spread", 0.0),
        funds={name: read_fund(terms) for name, terms in toml["funds"].items()},
        contracts=contracts,
        treaties=[read_treaty(t, list(toml["products"])) for t in toml.get("reinsurance", [])],
        hedges=[read_hedge(t, today, contracts[0].segment) for t in toml.get("hedges", [])],
        scenarios=read_scenarios(folder / toml["scenarios"]["files"]),
    )


def read_rows(path: Path) -> list[Row]:
    """Blank cells are dropped, so that they look like absent columns."""
    with path.open(newline="", encoding="utf-8") as file:
        return [{name: cell for name, cell in row.items() if cell} for row in csv.DictReader(file)]


def read_fund(terms: Toml) -> Fund | FixedAccount:
    if "mix" not in terms:
        least: float = terms["guaranteed_rate"]
        return FixedAccount(least, terms.get("declared_rate", least), terms.get("renewal_spread"))
    return Fund(
        mix=terms["mix"],
        expense=terms.get("expense", 0.0),
        revenue_share=terms.get("revenue_share", 0.0),
        expected_revenue_share=terms.get("expected_revenue_share", 0.0),
    )


def read_treaty(terms: Toml, all_products: list[str]) -> Treaty:
    return Treaty(
        kind=terms["kind"],
        share=terms["share"],
        products=as_list(terms.get("products", all_products)),
        benefits=as_list(terms.get("benefits", ["death", "living"])),
        premium_on_account=terms.get("premium_on_account", 0.0),
        premium_of_fees=terms.get("premium_of_fees", 0.0),
        annual_claim_cap=terms.get("annual_claim_cap", math.inf),
    )


def as_list(names: str | list[str]) -> list[str]:
    return [names] if isinstance(names, str) else names


def read_hedge(terms: Toml, today: date, only_segment: str) -> Hedge:
    expiry = calendar_months(today, terms["expiry"])
    fields: Toml = {"segment": only_segment, **terms, "expiry": expiry}
    return Hedge(**fields)


def default_horizon_years(contracts: list[Contract]) -> int:
    months = max(last_month(contract) for contract in contracts)
    return min(LONGEST_HORIZON_YEARS, math.ceil(months / 12))


def last_month(contract: Contract) -> int:
    """A month by which nobody is left. Without hedges, later years change no result."""
    if contract.maturity_duration is not None:
        return contract.maturity_duration - contract.months_since_issue
    last_age = contract.product.assumptions.mortality.table.last_age
    years_in_table = last_age + 1 - min(life.issue_age for life in contract.lives)
    return max(1, 12 * years_in_table + 1 - contract.months_since_issue)


def read_scenarios(path: Path) -> dict[int, Scenario]:
    scenarios: dict[int, Scenario] = {}
    for row in sorted(read_rows(path), key=lambda row: int(row["month"])):
        scenario = scenarios.setdefault(int(row.pop("scenario")), {})
        del row["month"]
        for series, value in row.items():
            scenario.setdefault(series, []).append(float(value))
    return scenarios
