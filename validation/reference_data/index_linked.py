"""lifelib's RILA_US_S, with its formulas unchanged, on made-up contracts and a random market.

The test states the same ages, premium, lapse rate, dividend yield and volatility for c3.
"""

import math
import random
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import NormalDist

import modelx

from reference_data.lifelib_files import US_PRODUCTS, copy_input
from reference_data.sheets import write_rows

# On this path, terms of each length end both with a gain and with a loss beyond the buffer.
SEED = 2
MONTHS, VOLATILITY = 180, 0.2

# Switches off what the test's product lacks: transfers at a term's end, the free amount,
# lapses that move, and acquisition expenses.
PLAIN = {
    "roll_renew_same": 1.0,
    "roll_transfer_other": 0.0,
    "roll_transfer_fixed": 0.0,
    "free_wd_rate": 0.0,
    "iv_moneyness_floor": 1.0,
    "lapse_shock_mult": 1.0,
    "term_end_lapse_free": 0.0,
    "term_end_lapse_charged": 0.0,
    "expense_acq_rate": 0.0,
    "expense_acq_fixed": 0.0,
}
CONTRACT: dict[str, object] = {
    "age_at_entry": 75,
    "sex": "M",
    "premium": 100_000,
    "pols_if_init": 1,
    "term_years": 1,
    "crediting_type": "CAP",
    "buffer": 0.1,
    "declared_cap": 0.14,
    "declared_step": 0.07,
    "declared_edge": 0.2,
    "participation": 1,
    "floor_rate": 0.08,
    "iv_family": "portfolio",
    "amort_rule": "straight_line",
    "nge_reset": False,
    "wd_rate_ann": 0,
    "scenario_id": "random",
    "wd_schedule_id": "none",
}
# Each way of crediting, both interim values, withdrawals, and caps solved from a budget.
DESIGNS: list[dict[str, object]] = [
    {"iv_family": "delta", "sex": "F"},
    {"term_years": 6, "declared_cap": 0.75, "participation": 1.2, "wd_schedule_id": "some"},
    {"crediting_type": "STEP"},
    {"crediting_type": "EDGE", "term_years": 3, "buffer": 0.2, "sex": "F"},
    {"crediting_type": "FLOOR", "sex": "F"},
    {"nge_reset": True},
]
# After the surrender charges end: the test expects charges from lapses alone.
WITHDRAWALS = {80: 7000, 125: 4000}


def market() -> Iterator[dict[str, object]]:
    """A lognormal index, and a rate that reverts to 4%."""
    # Python keeps the sequence of random() from one version to the next, but not that of gauss().
    uniform, normal = random.Random(SEED).random, NormalDist().inv_cdf
    level, rate = 100.0, 0.04
    for month in range(MONTHS + 1):
        yield {
            "scenario_id": "random",
            "month_end": month,
            "index_level": round(level, 4),
            "mvr": round(rate, 5),
            "risk_free": round(rate, 5),
            "div_yield": 0.02,
            "impl_vol": VOLATILITY,
        }
        level *= math.exp(VOLATILITY / math.sqrt(12) * normal(uniform()))
        rate += 0.05 * (0.04 - rate) + 0.003 * normal(uniform())


def write_inputs(product: Path) -> None:
    write_rows(product / "market_scenario.csv", market())
    write_rows(
        product / "model_point_table.csv",
        ({"point_id": number} | CONTRACT | design for number, design in enumerate(DESIGNS, 1)),
    )
    write_rows(product / "lapse_table.csv", [{"contract_year": 1, "lapse_rate_base": 0.04}])
    write_rows(
        product / "withdrawal_table.csv",
        (
            {"wd_schedule_id": "some", "month_end": month, "wd_amount": amount}
            for month, amount in WITHDRAWALS.items()
        ),
    )


def results(point: modelx.core.space.BaseSpace) -> Iterator[dict[str, object]]:
    for t in range(point.proj_len()):
        yield {
            "month": t + 1,
            "account_before_withdrawal": point.av_pp_at(t, "BEF_WD"),
            "withdrawal": point.wd_pp(t),
            "account": point.av_pp(t),
            "cash_value": point.surr_value_pp(t),
            "death_benefit": point.death_ben_pp(t),
            "deaths": point.pols_death(t),
            "lapses": point.pols_lapse(t),
            "expenses": point.expenses(t),
        }


def make(out: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        # The model reads the tables that lie beside it.
        product = Path(scratch) / "product"
        shutil.copytree(US_PRODUCTS / "registered_index_linked_annuity", product)
        write_inputs(product)
        for name in ("model_point_table", "market_scenario", "mort_table"):
            copy_input(product / f"{name}.csv", out)
        projection = modelx.read_model(product / "RILA_US_S").Projection
        for name, value in PLAIN.items():
            setattr(projection, name, value)
        for number in range(1, len(DESIGNS) + 1):
            write_rows(out / f"expected_point{number}.csv", results(projection[number]))


if __name__ == "__main__":
    make(Path(sys.argv[1]))
