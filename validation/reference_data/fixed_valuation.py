"""Writes the c3 valuation around some of lifelib's fixed annuities: cash, and one flat curve."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from reference_data.sheets import write_rows, write_text

YEAR = 2025
DATE = f"{YEAR}-12-31"


def write_valuation(
    out: Path,
    contracts: Iterable[Mapping[str, object]],
    products: str,
    *,
    cash: float,
    years: int,
    rate: float,
) -> None:
    """The products come last, because the tests add keys at the end."""
    write_rows(out / "inforce.csv", contracts)
    write_rows(out / "holdings.csv", [{"asset_id": "cash", "kind": "cash", "book_value": cash}])
    write_text(
        out / "valuation.toml",
        f"""format = 1
valuation_date = {DATE}
rules = ["c3p1"]
horizon_years = {years}
tax_rate = 0.21

[scenarios]
model = "deterministic"
curve = {[rate] * 10}
paths = [{{}}]

[c3p1]
inforce.file = "inforce.csv"
assets.file = "holdings.csv"
assets.reinvestment = []
{products}""",
    )
