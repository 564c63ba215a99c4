"""Reads a product's terms for one in-force row (docs/valuation-file.md)."""

import math
from pathlib import Path
from typing import Any

from case import (
    NEVER,
    Assumptions,
    Bonus,
    LapseFormula,
    LapseTable,
    LateFloor,
    Mortality,
    Product,
    Rider,
    StartSpread,
)
from tables import Steps, read_table, stepped_rate

Toml = dict[str, Any]
Row = dict[str, str]

PERIOD_MONTHS = {"month": 1, "quarter": 3, "half_year": 6, "year": 12}
LAPSE_PERIODS = ("in_charge_period", "first_year_after", "later")


def read_product(toml: Toml, row: Row, issue_age: int, folder: Path) -> Product:
    terms = toml["products"][row["product"]]
    death = terms.get("death_benefit")
    living = terms.get("living_benefit")
    assumptions = toml.get("assumptions", {}) | terms.get("assumptions", {})
    if "withdrawal_start_age" in terms.get("assumptions", {}):
        # The two are forms of one assumption, so a product's age replaces a general spread.
        assumptions.pop("withdrawal_start", None)
    return Product(
        name=row["product"],
        me_charge=read_steps(terms.get("me_charge", 0), row),
        me_months=PERIOD_MONTHS[terms.get("me_every", "month")],
        contract_fee=read_steps(terms.get("contract_fee", 0), row),
        contract_fee_waived_from=terms.get("contract_fee_waived_from", math.inf),
        premium_years=terms.get("premium_years", math.inf),
        target_weights=terms.get("target_weights"),
        rebalance_months=PERIOD_MONTHS.get(terms.get("rebalance_every")),
        surrender_charges=terms.get("surrender_charges", []),
        surrender_charge_on=terms.get("surrender_charge_on", "premium"),
        free_withdrawal=terms.get("free_withdrawal", 0.0),
        death_benefit=None if death is None else read_rider(death, row, issue_age),
        living_benefit=None if living is None else read_rider(living, row, issue_age),
        assumptions=read_assumptions(assumptions, row, folder),
    )


def read_rider(terms: Toml, row: Row, issue_age: int) -> Rider:
    rollup = stepped_rate(read_steps(terms.get("rollup", 0), row), issue_age)
    earnings = terms.get("earnings", {})
    due_years: Any = terms.get("term_years", terms.get("waiting_years", 0))
    return Rider(
        kind=terms.get("kind", "death"),
        fee=read_steps(terms.get("fee", 0), row),
        fee_on=terms.get("fee_on", "guarantee"),
        fee_months=PERIOD_MONTHS[terms.get("fee_every", "month")],
        rollup=rollup,
        rollup_years=terms.get("rollup_years", math.inf),
        rollup_cap=terms.get("rollup_cap"),
        ratchet=terms.get("ratchet", False),
        stacked=terms.get("stacked", False),
        bonus=Bonus(**terms["bonus"]) if "bonus" in terms else None,
        growth_stops_at_age=terms.get("growth_stops_at_age", math.inf),
        withdrawals=terms.get("withdrawals", "pro_rata"),
        withdrawal_limit=terms.get("withdrawal_limit", rollup),
        reduces_on_anniversary=terms.get("reduces_on_anniversary", False),
        ends_with_account=terms.get("ends_with_account", False),
        premium_floor=terms.get("premium_floor", False),
        earnings_share=stepped_rate(read_steps(earnings.get("share", 0), row), issue_age),
        earnings_cap=earnings.get("cap"),
        due_months=None if due_years == "maturity" else 12 * due_years,
        renews=terms.get("renews", False),
        payout_rates=read_steps(terms.get("payout_rates", 0), row),
        payout_interest=terms.get("payout_interest"),
        certain_years=terms.get("certain_years", 0),
        last_exercise_age=terms.get("last_exercise_age", math.inf),
        lifetime=terms.get("lifetime", False),
        withdrawal_rates=read_steps(terms.get("withdrawal_rates", 0), row),
        withdrawal_months=PERIOD_MONTHS[terms.get("withdrawal_every", "month")],
        withdrawals_reduce_base=terms.get("withdrawals_reduce_base", False),
        pays_when_empty=terms.get("pays_when_empty", False),
        late_floor=LateFloor(**terms["late_floor"]) if "late_floor" in terms else None,
        assumed_rate=terms.get("assumed_rate", 0.0),
        valuation_rate=terms.get("valuation_rate", 0.0),
    )


def read_steps(rate: float | list[float] | Toml, row: Row) -> Steps:
    """A rate by year or by age, in any of its forms."""
    if isinstance(rate, list):
        return dict(enumerate(rate, start=1))
    if not isinstance(rate, dict):
        return {0: rate}
    if "column" not in rate:
        return {int(start): value for start, value in rate.items()}
    if rate["column"] in row:
        return {0: float(row[rate["column"]])}
    return read_steps(rate["default"], row)


def read_assumptions(terms: Toml, row: Row, folder: Path) -> Assumptions:
    annuity_table = terms.get("annuity_table")
    utilization: Any = terms.get("utilization", terms.get("utilisation", 1))
    return Assumptions(
        mortality=read_mortality(terms["mortality"], row, folder),
        annuity_table=None if annuity_table is None else read_table(annuity_table, folder),
        lapse=read_steps(terms["lapse"], row),
        dynamic_lapse=read_dynamic_lapse(terms.get("dynamic_lapse") or {}),
        lapse_while_withdrawing=terms.get("lapse_while_withdrawing", 1.0),
        partial_withdrawal=read_steps(terms.get("partial_withdrawal", 0), row),
        utilization=read_steps(utilization, row),
        excess_withdrawal=terms.get("excess_withdrawal", 0.0),
        withdrawal_start_age=terms.get("withdrawal_start_age", 0),
        withdrawal_start=read_start_spread(terms.get("withdrawal_start", {}), row),
        income_election=terms.get("income_election", 0.0),
        expense_per_contract=terms.get("expense_per_contract", 0.0),
        expense_inflation=terms.get("expense_inflation", 0.0),
        expense_on_account=terms.get("expense_on_account", 0.0),
    )


def read_dynamic_lapse(terms: Toml) -> LapseFormula | LapseTable | None:
    if not terms:
        return None
    if "moneyness" not in terms:
        return LapseFormula(**terms)
    by_period = {period: terms.get(period) or terms["multiplier"] for period in LAPSE_PERIODS}
    return LapseTable(terms["moneyness"], interpolate=terms.get("interpolate", False), **by_period)


def read_start_spread(terms: Toml, row: Row) -> StartSpread | None:
    if not terms:
        return None
    status = "qualified" if row.get("tax_qualified") == "yes" else "non_qualified"
    shares = terms[status if status in terms else "shares"]
    return StartSpread(
        shares={NEVER if age == "never" else int(age): share for age, share in shares.items()},
        past_ages=terms.get("past_ages", "rescale"),
    )


def read_mortality(terms: Toml, row: Row, folder: Path) -> Mortality:
    improvement = terms.get("improvement")
    return Mortality(
        table=read_table(terms["table"], folder),
        improvement=None if improvement is None else read_table(improvement, folder),
        multiple=terms.get("multiple", 1.0),
        multiples=read_multiples(terms.get("multiples", {"other": {"male": 1, "female": 1}}), row),
    )


def read_multiples(terms: Toml, row: Row) -> dict[str, dict[str, Steps]]:
    by_type: Toml = {
        name: terms.get(name, terms["other"]) for name in ("living", "rollup", "other")
    }
    return {
        name: {"M": read_steps(entry["male"], row), "F": read_steps(entry["female"], row)}
        for name, entry in by_type.items()
    }
