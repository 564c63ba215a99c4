"""lifelib's SPIA_US_S: three of its payout annuities, restated as one c3 valuation."""

import calendar
import sys
from datetime import date
from pathlib import Path

import modelx

from reference_data.fixed_valuation import DATE, YEAR, write_valuation
from reference_data.lifelib_files import US_PRODUCTS, copy_by_sex
from reference_data.sheets import write_rows

PRODUCT = US_PRODUCTS / "immediate_annuity"
# The test uses the same term, rate and names.
YEARS, RATE = 56, 0.045
# An installment refund, a joint and survivor annuity, and an annuity certain.
POINTS = {7: "level", 8: "rising", 15: "certain"}


def month_end(months: int) -> date:
    """So many months after the valuation date."""
    year, month = divmod(12 * YEAR + 11 + months, 12)
    return date(year, month + 1, calendar.monthrange(year, month + 1)[1])


def contract(number: int, point: modelx.core.space.BaseSpace) -> dict[str, object]:
    certain, is_joint = point.certain_mths_eff(), point.is_joint()
    return {
        "contract_id": f"P{number}",
        "product": POINTS[number],
        "issue_date": DATE,
        "payment": point.annual_income(1),
        "maturity_date": month_end(certain) if certain else "",
        "sex": point.sex(1),
        "issue_age": point.age_at_entry(1),
        "joint_sex": point.sex(2) if is_joint else "",
        "joint_issue_age": point.age_at_entry(2) if is_joint else "",
    }


def product_keys(name: str, point: modelx.core.space.BaseSpace) -> str:
    """The test adds the survivor's share."""
    for_life = point.form() != "certain_only"
    keys = f"""
[c3p1.products.{name}]
kind = "payout"
lifetime = {str(for_life).lower()}
increase = {point.cola_rate()}
valuation_rate = {RATE}
"""
    basis = (
        '{ table = "mortality.csv", improvement = "improvement.csv", '
        f"base_year = {point.mort_table_year}, multiple = {point.mort_ae_factor} }}"
    )
    return keys + (f"mortality = {basis}\nvaluation_mortality = {basis}\n" if for_life else "")


def present_value(point: modelx.core.space.BaseSpace) -> float:
    months = range(min(point.proj_len(), 12 * YEARS))
    return float(sum(point.annuity_payments(t) / (1 + RATE) ** ((t + 1) / 12) for t in months))


def make(out: Path) -> None:
    projection = modelx.read_model(PRODUCT / "SPIA_US_S").Projection
    contracts = [contract(number, projection[number]) for number in POINTS]
    products = "".join(product_keys(name, projection[number]) for number, name in POINTS.items())
    premiums = sum(projection[number].premium_pp() for number in POINTS)
    write_valuation(out, contracts, products, cash=premiums, years=YEARS, rate=RATE)
    copy_by_sex(PRODUCT / "mort_table.csv", "mort_rate", out / "mortality.csv")
    copy_by_sex(PRODUCT / "improvement_scale.csv", "improvement_rate", out / "improvement.csv")
    write_rows(
        out / "expected.csv",
        ({"contract_id": f"P{n}", "pv_lifelib": present_value(projection[n])} for n in POINTS),
    )


if __name__ == "__main__":
    make(Path(sys.argv[1]) / "lifelib-spia")
