"""Has LibreOffice recalculate `c3 explain` workbooks, and holds them to the engine.

Each workbook is saved again without its stored values, so only its formulas are left. Then some
of its inputs are changed, and the engine is run again with the same changes.
"""

import argparse
import csv
import math
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from itertools import repeat
from pathlib import Path

import openpyxl

ROOT = Path(__file__).resolve().parent.parent
CENT = 0.005
# In-force columns, and what the workbook calls them.
COLUMNS = ["death_base", "living_base", "account", "face", "payment", "balance", "count"]
MULTIPLE = 1.25


@dataclass
class Check:
    name: str
    folder: Path
    arguments: list[str]
    changes: dict[str, float] = field(default_factory=dict)


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def change_contract(folder: Path, contract: str) -> dict[str, float]:
    """Scales a contract's amounts in the in-force file, and gives the new ones by input name."""
    rows = read_rows(folder / "inforce.csv")
    row = next(row for row in rows if row["contract_id"] == contract)
    changes = {}
    for column, cell in row.items():
        is_fund = column.startswith("fund_") and not row.get("payment")
        # These are the defaults of other columns, which would change with them.
        is_default = column.endswith("_base") and not row.get(column.replace("_", "_rollup_"))
        is_default |= column == "living_base" and not row.get("withdrawal_balance")
        is_scaled = column == "payment" and "fund_" in ",".join(row)
        if cell and (is_fund or column in COLUMNS) and not is_default and not is_scaled:
            row[column] = repr(float(cell) * MULTIPLE * (0.5 if is_fund else 1))
            changes[column.replace("fund_", "fund_value_")] = float(row[column])
    with (folder / "inforce.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, list(row))
        writer.writeheader()
        writer.writerows(rows)
    return changes


def checks(case: Path, scenario: str, every_contract: bool, scratch: Path) -> Iterator[Check]:
    rows = read_rows(case / "inforce.csv")
    firsts = {row["contract_id" if every_contract else "product"]: row for row in reversed(rows)}
    yield Check(f"{case.name}-block", case, ["--scenario", scenario])
    for row in firsts.values():
        name = f"{case.name}-{row['contract_id']}"
        arguments = ["--contract", row["contract_id"], "--scenario", scenario]
        yield Check(name, case, arguments)
        folder = scratch / name
        shutil.copytree(case, folder, copy_function=shutil.copyfile)
        folder.chmod(0o755)
        yield Check(
            f"{name}-changed", folder, arguments, change_contract(folder, row["contract_id"])
        )


def explain(c3: Path, check: Check, out: Path) -> None:
    command = [str(c3), "explain", str(check.folder / "valuation.toml"), *check.arguments]
    subprocess.run([*command, "--out", str(out)], check=True, stdout=subprocess.DEVNULL)


def prepare(check: Check, scratch: Path) -> None:
    """Writes the workbook for LibreOffice."""
    book = openpyxl.load_workbook(
        scratch / "engine" / f"{check.name.removesuffix('-changed')}.xlsx"
    )
    if check.changes:
        cells = {name.value: value for name, value, *_ in book["Contract"].iter_rows(min_row=4)}
        known = check.changes.keys() & cells.keys()
        assert known, f"{check.name}: no input to change"
        for name in known:
            cells[name].value = check.changes[name]
        # Phase I's credited rates follow the portfolio's yield, which any contract moves.
        for column in book["Scenario"].iter_cols() if "Scenario" in book else []:
            if column[1].value == "portfolio_yield":
                rerun = openpyxl.load_workbook(scratch / "engine" / f"{check.name}.xlsx")
                for cell in column:
                    cell.value = rerun["Scenario"][cell.coordinate].value
    book.save(scratch / "formulas" / f"{check.name}.xlsx")


Cells = dict[tuple[str, object], object]


def by_heading(book: openpyxl.Workbook, sheet: str, header_row: int) -> Cells:
    """A sheet's cells, by the name above them and the month or year beside them."""
    header, *rows = book[sheet].iter_rows(min_row=header_row, values_only=True)
    return {
        (f"{sheet} {name}", row[0]): cell
        for row in rows
        for name, cell in zip(header[1:], row[1:], strict=False)
        if cell is not None
    }


def distance(a: object, b: object) -> float:
    return abs(a - b) if isinstance(a, int | float) and isinstance(b, int | float) else math.inf


def greatest_difference(check: Check, scratch: Path) -> float:
    live, engine = (
        openpyxl.load_workbook(scratch / of / f"{check.name}.xlsx", data_only=True, read_only=True)
        for of in ("recalculated", "engine")
    )
    found = by_heading(live, "Projection", 2) | by_heading(live, "Story", 3)
    expected = by_heading(engine, "Engine", 2) | by_heading(engine, "Story", 3)
    expected = {(name.replace("Engine", "Projection"), at): v for (name, at), v in expected.items()}
    assert len(expected) > 20 and found.keys() == expected.keys(), check.name
    # The workbook's own check must be quiet as it is written, and must notice a changed input.
    about = {label: value for label, value, *_ in live["About"].iter_rows(values_only=True)}
    noticed = distance(about["Greatest difference from the engine"], 0)
    assert math.isfinite(noticed) and (noticed > CENT) == bool(check.changes), check.name
    return max(distance(found[key], value) for key, value in expected.items())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--c3", type=Path, required=True)
    c3 = parser.parse_args().c3
    cases = [
        (ROOT / "crates" / "c3" / "tests" / "cases" / "parallel", "6", False),
        (ROOT / "crates" / "c3" / "tests" / "independent-features", "2", True),
        (ROOT / "configs" / "phase1", "7", False),
    ]
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        todo = [check for case in cases for check in checks(*case, scratch)]
        todo.append(Check("hedging-block", ROOT / "configs" / "hedging", ["--scenario", "3"]))
        for contract in ("R0001", "R0002", "R0003"):
            arguments = ["--contract", contract, "--scenario", "3"]
            todo.append(Check(contract, ROOT / "configs" / "index-linked", arguments))
        (scratch / "formulas").mkdir()
        for check in todo:
            explain(c3, check, scratch / "engine" / f"{check.name}.xlsx")
        with ProcessPoolExecutor() as pool:
            list(pool.map(prepare, todo, repeat(scratch)))
        profile = f"-env:UserInstallation={(scratch / 'profile').as_uri()}"
        command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir"]
        books = sorted((scratch / "formulas").iterdir())
        subprocess.run(
            [*command, scratch / "recalculated", *books], check=True, capture_output=True
        )
        with ProcessPoolExecutor() as pool:
            found = pool.map(greatest_difference, todo, repeat(scratch))
            differences = dict(zip((check.name for check in todo), found, strict=True))
    failed = {name: difference for name, difference in differences.items() if difference > CENT}
    print(
        f"{len(todo)} workbooks, greatest difference {max(differences.values()):.1e}", failed or ""
    )
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
