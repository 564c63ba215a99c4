"""lifelib's MYGA_US_S: two of its fixed deferred annuities, each restated as a c3 valuation."""

import sys
from pathlib import Path

import modelx

from reference_data.fixed_valuation import DATE, write_valuation
from reference_data.lifelib_files import US_PRODUCTS, copy_by_sex
from reference_data.sheets import write_rows

PRODUCT = US_PRODUCTS / "fixed_deferred_annuity"
YEARS = 12
# The test finds each of these figures, and puts the point's own limit in its place.
ADJUSTMENT_TO_REPLACE = {2: 0.09, 3: 0.2}


def product_keys(point: modelx.core.space.BaseSpace, adjustment: float) -> str:
    """Lapses and the valuation rate are arbitrary: only one contract's values are compared."""
    term, rolls_over = point.guar_period(), point.renewal_architecture() == "rollover"
    # lifelib has one rate for renewals and another for the adjustment; c3 has a curve and a spread.
    spread = round(point.market_rate(0) - point.mva_ref_yield(0), 10)
    return f"""
[c3p1.products.myga]
kind = "deferred"
maturity_age = {point.maturity_age}
guarantee_years = {term}
renewal_years = {term if rolls_over else 1}
minimum_rate = {point.gmir()}
portfolio_weight = 0
competitor = {{ years = {term}, spread = {spread} }}
surrender_charges = {[point.surr_charge_rate(12 * year) for year in range(term)]}
charges_restart = {str(rolls_over).lower()}
free_withdrawal = {point.free_wd_rate()}
market_value_adjustment = {adjustment}
lapse = 0.05
excess_lapse = "none"
mortality.table = "mortality.csv"
valuation_mortality.table = "mortality.csv"
valuation_rate = 0.04
"""


def write_point(out: Path, point: modelx.core.space.BaseSpace, adjustment: float) -> None:
    contract = {
        "contract_id": "P",
        "product": "myga",
        "issue_date": DATE,
        "sex": point.sex(),
        "issue_age": point.age_at_entry(),
        "account": point.av_pp_init(),
        "credited_rate": point.declared_rate_initial(),
        # Last, because the test adds a column after it.
        "reference_yield": point.mva_ref_yield_at_issue(),
    }
    keys, rate = product_keys(point, adjustment), point.mva_ref_yield(0)
    write_valuation(out, [contract], keys, cash=point.premium_pp(), years=YEARS, rate=rate)
    copy_by_sex(PRODUCT / "mort_table.csv", "mort_rate", out / "mortality.csv")
    write_rows(
        out / "expected.csv",
        (
            {
                "month": t + 1,
                "av_lifelib": point.av_pp(t),
                "sv_lifelib": point.surr_benefit_pp(t),
                "floor_lifelib": point.mgsv_pp(t),
            }
            for t in range(12 * YEARS)
        ),
    )


def make(out: Path) -> None:
    projection = modelx.read_model(PRODUCT / "MYGA_US_S").Projection
    for number, adjustment in ADJUSTMENT_TO_REPLACE.items():
        write_point(out / f"lifelib-myga-{number}", projection[number], adjustment)


if __name__ == "__main__":
    make(Path(sys.argv[1]))
