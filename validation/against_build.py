"""Holds one build's result files to another's, on random cases and on any valuation files.

Each random case is run as it is; with VM-21's standard projection and allocation; and with the old
standard scenarios, on contracts that have look-alikes to share a vector with.
"""

import argparse
import csv
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path
from typing import Any

from generate import write_case
from write_files import write_toml

TABLES = ["by_scenario.csv", "by_year.csv", "by_contract.csv", "c3p1_by_year.csv"]
# An older build refuses their keys.
NEWER_FEATURES = [
    "premium_floors",
    "lapse_periods",
    "mortality_multiples",
    "start_spreads",
    "first_withdrawal_dates",
    "charges_on_each_premium",
    "last_exercise_ages",
    "own_cash_values",
    "modified_coinsurance",
]


MONEY = re.compile(
    r"fund_.*|.*premium|.*_base|.*_quarter|.*_cap|late_floor|cash_value|payment"
    r"|withdrawal|withdrawal_balance"
)


def amounts(path: Path) -> dict[str, list[float]]:
    columns: dict[str, list[float]] = {}
    with path.open(newline="") as file:
        for row in csv.DictReader(file):
            for name, cell in row.items():
                try:
                    columns.setdefault(name, []).append(float(cell))
                except ValueError:
                    continue
    return columns


def greatest_gap(builds: list[Path], valuation: Path, scratch: Path) -> tuple[float, str] | None:
    """As a share of the table's greatest amount. None if both builds refuse the valuation."""
    folders = [scratch / "a", scratch / "b"]
    codes = {
        subprocess.run([c3, "run", valuation, "--out", out], capture_output=True).returncode
        for c3, out in zip(builds, folders, strict=True)
    }
    if codes != {0}:
        return None if codes == {2} else (1.0, f"exit codes {codes}")
    gaps = [(0.0, "")]
    for table in (name for name in TABLES if (folders[0] / name).exists()):
        old, new = (amounts(folder / table) for folder in folders)
        size = max(abs(amount) for column in old.values() for amount in column)
        for name, column in old.items():
            pairs = zip(column, new[name], strict=True)
            gaps.append((max((abs(a - b) for a, b in pairs), default=0) / size, f"{table} {name}"))
    return max(gaps)


def generate_scenarios(keys: dict[str, Any]) -> None:
    """The prescribed runs need one opening curve and known indices, which the random paths lack."""
    keys["scenarios"] = {"model": "airg", "count": 20, "curve": [0.04] * 10, "mean_reversion": 0.04}
    for mix in (fund.get("mix", {}) for fund in keys["funds"].values()):
        if "own" in mix:
            mix["us"] = mix.get("us", 0) + mix.pop("own")


def with_standard_projection(valuation: Path, seed: int) -> Path:
    keys = tomllib.loads(valuation.read_text())
    drawn = {"cohorts": {"drawn": 3}} if seed % 3 == 0 else {}
    keys.setdefault("vm21", {})["standard_projection"] = {
        "tax_qualified": seed % 2 == 0,
        "discount_rate": 0.04,
        **drawn,
    }
    keys["allocation"] = {"measure": "tail"}
    generate_scenarios(keys)
    changed = valuation.with_name("standard.toml")
    write_toml(changed, keys)
    return changed


def with_look_alikes(valuation: Path) -> Path:
    """A copy of the case, with each contract in four sizes."""
    folder = shutil.copytree(valuation.parent, f"{valuation.parent}-alike")
    for path in Path(folder).glob("*.csv"):
        with path.open(newline="") as file:
            rows = list(csv.DictReader(file))
        if not rows or "contract_id" not in rows[0]:
            continue
        with path.open("w", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            for size in range(1, 5):
                for row in rows:
                    money = {n: c for n, c in row.items() if c and MONEY.fullmatch(n)}
                    sized = {name: size * float(cell) for name, cell in money.items()}
                    writer.writerow(row | sized | {"contract_id": f"{row['contract_id']}-{size}"})
    keys = tomllib.loads(valuation.read_text())
    keys["rules"] = sorted({"ag43", "c3p2", *keys["rules"]})
    keys.setdefault("ag43", {})["standard_scenario"] = {"discount_rate": 0.04}
    keys.setdefault("c3p2", {})["standard_scenario"] = {"discount_rate": 0.04}
    keys["allocation"] = {}
    generate_scenarios(keys)
    write_toml(changed := Path(folder) / valuation.name, keys)
    return changed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("builds", type=Path, nargs=2, help="the two programs")
    parser.add_argument("valuations", type=Path, nargs="*")
    parser.add_argument("--cases", type=int, default=60, help="default: %(default)s")
    parser.add_argument("--tolerance", type=float, default=1e-12, help="default: %(default)s")
    parser.add_argument("--same-source", action="store_true", help="draw the newer features too")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch, valuations = Path(name), list(arguments.valuations)
        for seed in range(1, arguments.cases + 1):
            (folder := scratch / f"seed-{seed}").mkdir()
            write_case(seed, folder, never_drawn=[] if arguments.same_source else NEWER_FEATURES)
            plain = folder / "valuation.toml"
            valuations += [plain, with_standard_projection(plain, seed), with_look_alikes(plain)]
        gaps = []
        for valuation in valuations:
            if found := greatest_gap(arguments.builds, valuation, scratch):
                gaps.append(found[0])
                if found[0] > arguments.tolerance:
                    print(f"{valuation}: {found[0]:.0e} in {found[1]}", flush=True)
    print(f"{len(gaps)} of {len(valuations)} ran; the greatest gap is {max(gaps):.0e}")
    return int(max(gaps) > arguments.tolerance)


if __name__ == "__main__":
    sys.exit(main())
