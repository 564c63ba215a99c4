"""Writes a random Phase I valuation."""

from datetime import date
from pathlib import Path

from dice import Dice
from write_files import write_csv, write_toml

from .random_assets import MAKERS, random_holdings, random_management
from .random_flows import random_import
from .random_liabilities import KINDS, random_block
from .random_plan import Cells, Plan, random_scenarios
from .valuation import Toml

FEATURES = [
    *KINDS,
    *MAKERS,
    "fixed_flows",
    "improvement",
    "lapse_formulas",
    "adjustments",
    "windows",
    "nonforfeiture",
    "payout_forms",
    "reinsurance",
    "maintenance",
    "maintenance_schedule",
    "sale_order",
    "own_values",
    "imported",
]


def maintenance(plan: Plan) -> Toml:
    dice = plan.dice

    def by_portfolio(values: Toml) -> object:
        return values["all"] if plan.portfolios == ["all"] else values

    if plan.uses("maintenance_schedule"):
        schedules = {
            name: [dice.money(-300, 600) for _ in range(dice.randint(1, 14))]
            for name in plan.portfolios
        }
        return {"maintenance_schedule": by_portfolio(schedules)}
    if plan.uses("maintenance"):
        amounts = {name: dice.money(-1_000, 3_000) for name in plan.portfolios}
        years = dice.some({"maintenance_years": dice.randint(1, 15)})
        return {"interest_maintenance_reserve": by_portfolio(amounts)} | years
    return {}


def treaties(plan: Plan, products: list[str]) -> list[Toml]:
    dice = plan.dice
    return [
        {"share": dice.rate(0.05, 0.4)}
        | dice.some({"products": [dice.choice(products)], "expense_allowance": dice.rate(0, 1)})
        for _ in range(dice.randint(1, 2))
    ]


def fixed_flows(plan: Plan) -> list[Cells]:
    dice = plan.dice
    return [
        {"date": plan.day(dice.randint(1, 170)), "amount": amount, "portfolio": portfolio}
        for portfolio in plan.portfolios
        for amount in (dice.money(20_000, 80_000), dice.money(-8_000, 30_000))
    ]


def write_case(seed: int, folder: Path, features: list[str] | None) -> list[str]:
    """Gives the features that it used."""
    dice = Dice(seed)
    if features is None:
        features = [feature for feature in FEATURES if dice.chance(0.55)]
    plan = Plan(
        dice,
        features,
        valuation_date=dice.choice([date(2025, 12, 31), date(2025, 12, 31), date(2025, 9, 30)]),
        years=dice.randint(3, 12),
        scenarios=dice.sample(range(1, 50), dice.randint(2, 4)),
        portfolios=dice.choice([["all"], ["east", "west"]]),
    )
    products, contracts = random_block(plan)
    holdings, schedules = random_holdings(plan)
    flows = {}
    for portfolio in plan.portfolios:
        if plan.uses("imported"):
            group, flows[f"flows_{portfolio}"] = random_import(plan, f"I_{portfolio}", portfolio)
            holdings += group
    assets = {"file": "holdings.csv"} | random_management(plan, holdings)
    inforce = {"file": "inforce.csv"} | dice.some({"age_basis": "last"}, 0.3)
    terms: Toml = {"inforce": inforce, "products": products, "assets": assets}
    terms |= {"allow_any_scale": True} | maintenance(plan)
    switches = dict.fromkeys(["skip_year_zero", "closing_rates", "annual_effective"], True)
    terms |= dice.some(switches | {"add_portfolios_by": "scores"}, 0.4)
    tables = {"scenarios": random_scenarios(plan), "inforce": contracts, "holdings": holdings}
    if flows:
        tables |= flows
        assets["cash_flows"] = [f"{name}.csv" for name in flows]
    if schedules:
        tables["schedules"], assets["schedules"] = schedules, "schedules.csv"
    if plan.uses("reinsurance"):
        terms["reinsurance"] = treaties(plan, list(products))
    if plan.uses("fixed_flows"):
        tables["fixed_flows"] = fixed_flows(plan)
        terms["cash_flows"] = {"file": "fixed_flows.csv", "valuation_rate": dice.rate(0.02, 0.05)}
    if plan.uses("own_values", 0.4):
        first: Cells = holdings[0] | {"asset_id": "X1"}
        holdings += [first, first | {"asset_id": "X2", "book_value": 0}]
        assets["leave_out"] = ["X1"]
    for name, rows in tables.items():
        write_csv(folder / f"{name}.csv", rows)
    document = {
        "format": 1,
        "valuation_date": plan.valuation_date,
        "rules": ["c3p1"],
        "horizon_years": plan.years,
        "scenarios": {"files": ["scenarios.csv"]},
        "c3p1": terms,
    }
    write_toml(
        folder / "valuation.toml", document | dice.some({"tax_rate": dice.charge(0.35, 0.5)})
    )
    return features
