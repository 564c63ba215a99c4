"""Phase I on 1,000 imported assets x 200 scenarios x 360 months, from a file of 3 GB."""

import tempfile
from pathlib import Path

from harness import build, run

SCENARIOS, MONTHS, PAR = 200, 360, 360_000
VALUATION = f"""format = 1
valuation_date = 2025-12-31
rules = ["c3p1"]
scenarios = {{ model = "airg", count = {SCENARIOS} }}
c3p1.cash_flows = {{ file = "liabilities.csv", valuation_rate = 0.04 }}
c3p1.assets.file = "holdings.csv"
c3p1.assets.cash_flows = "flows.csv"
c3p1.assets.reinvestment = [{{ rating = "A", years = 7 }}]
"""


def rows_of_one_asset() -> str:
    """Level principal, with a price that differs by scenario. `@` stands for the asset's id."""
    rows = []
    for scenario in range(1, SCENARIOS + 1):
        for month in range(1, MONTHS + 1):
            book, principal = PAR - month * PAR // MONTHS, PAR // MONTHS
            interest, market = 0.004 * (book + principal), book * (0.9 + scenario / 1000)
            rows.append(f"@,{scenario},{month},{principal},{interest:.2f},{book},{market:.2f}\n")
    return "".join(rows)


def block(folder: Path, assets: int) -> Path:
    """Writes the files, and gives the valuation file."""
    ids, rows = [f"CLO{number:04}" for number in range(assets)], rows_of_one_asset()
    holdings = "".join(f"{name},clo,{PAR},{PAR}\n" for name in ids)
    (folder / "holdings.csv").write_text("asset_id,kind,book_value,market_value\n" + holdings)
    payments = "".join(f"{2026 + year}-12-31,{0.058 * PAR * assets}\n" for year in range(30))
    (folder / "liabilities.csv").write_text("date,amount\n" + payments)
    with (folder / "flows.csv").open("w") as flows:
        flows.write("asset_id,scenario,month,principal,interest,book_value,market_value\n")
        flows.writelines(rows.replace("@", name) for name in ids)
    (folder / "valuation.toml").write_text(VALUATION)
    return folder / "valuation.toml"


def main() -> None:
    c3 = build()
    for assets in (100, 1_000):
        with tempfile.TemporaryDirectory() as scratch:
            timing = run(c3, block(Path(scratch), assets), 2)
        rate = assets * SCENARIOS * MONTHS / timing.seconds / 1e6
        size = f"{timing.seconds:.1f} s, {timing.peak_mb:.0f} MB"
        print(f"{assets:>5} assets  {size}, {rate:.1f} million rows a second")


if __name__ == "__main__":
    main()
