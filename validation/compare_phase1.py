#!/usr/bin/env python3
"""Runs c3 and the Python model on random Phase I valuations, and reports where they disagree."""

import shutil
import sys
import tempfile
from pathlib import Path

from compare import (
    MISSING,
    RELATIVE_TOLERANCE,
    agrees,
    compare_summary,
    parse_arguments,
    run_c3,
)
from phase1_model.random_case import FEATURES, write_case
from phase1_model.scoring import Phase1Results, value_phase1
from phase1_model.valuation import Row, Valuation
from read_case import read_rows

# Each is what is left of large amounts that nearly cancel, and inherits their rounding.
DIFFERENCES = {"c3p1", "surplus", "interest_maintenance_reserve", "sales", "purchases", "borrowing"}
MOST_SHOWN = 8


class Tally:
    """Holds figures against each other, and keeps the greatest gap."""

    def __init__(self) -> None:
        self.figures = 0
        self.greatest_gap = 0.0

    def compare_row(
        self, place: str, row: Row, model: dict[str, float], assets: float
    ) -> list[str]:
        problems = []
        for column, expected in model.items():
            found = float(row[column]) if column in row else MISSING
            if isinstance(found, float):
                gap = abs(found - expected)
                self.figures += 1
                if column == "portfolio_yield":
                    # In basis points, or the tolerance that is meant for dollars would hide a gap.
                    matches = agrees(10_000 * found, 10_000 * expected)
                else:
                    self.greatest_gap = max(self.greatest_gap, gap / assets)
                    is_rounding = column in DIFFERENCES and gap <= RELATIVE_TOLERANCE * assets
                    matches = is_rounding or agrees(found, expected)
                if matches:
                    continue
            problems.append(f"{place} {column}: c3 {found}, model {expected}")
        return problems


def compare_years(path: Path, results: Phase1Results, tally: Tally) -> list[str]:
    rows = {(int(x["scenario"]), x["portfolio"], int(x["year"])): x for x in read_rows(path)}
    problems = []
    for (scenario, portfolio), years in results.by_year.items():
        for year, model in enumerate(years):
            place = f"scenario {scenario} {portfolio} year {year}"
            row = rows.pop((scenario, portfolio, year), {})
            problems += tally.compare_row(place, row, model, years[0]["assets"])
    return problems + [f"{key}: only in c3" for key in rows]


def compare_scores(path: Path, results: Phase1Results, tally: Tally) -> list[str]:
    rows = {int(row["scenario"]): row for row in read_rows(path)}
    problems = []
    for scenario, model in results.by_scenario.items():
        row = rows.pop(scenario, {})
        problems += tally.compare_row(f"scenario {scenario}", row, model, results.opening_assets)
    return problems + [f"scenario {scenario}: only in c3" for scenario in rows]


def check_case(c3: Path, folder: Path, tally: Tally) -> list[str]:
    if problems := run_c3(c3, folder):
        return problems
    results = value_phase1(Valuation.read(folder / "valuation.toml"))
    try:
        return [
            *compare_summary(folder / "out" / "summary.json", results),
            *compare_years(folder / "out" / "c3p1_by_year.csv", results, tally),
            *compare_scores(folder / "out" / "by_scenario.csv", results, tally),
        ]
    except (OSError, KeyError, ValueError) as error:
        return [f"cannot read the output of c3: {error!r}"]


def seed_passes(c3: Path, seed: int, features: list[str] | None, tally: Tally) -> bool:
    folder = Path(tempfile.mkdtemp(prefix=f"c3-phase1-seed-{seed}-"))
    used = write_case(seed, folder, features)
    problems = check_case(c3, folder, tally)
    for problem in problems[:MOST_SHOWN]:
        print(f"seed {seed}: {problem}")
    if problems:
        print(f"seed {seed}: {len(problems)} in all, kept in {folder}, with {used}", flush=True)
    else:
        shutil.rmtree(folder)
    return not problems


def main() -> int:
    arguments = parse_arguments(__doc__, 100, FEATURES)
    c3, tally = arguments.c3.resolve(), Tally()
    seeds = range(arguments.seed, arguments.seed + arguments.cases)
    passed = sum(seed_passes(c3, seed, arguments.features, tally) for seed in seeds)
    print(f"{tally.figures} figures; greatest gap {tally.greatest_gap:.1e} of the opening assets")
    print(f"{passed} passed, {len(seeds) - passed} failed")
    return 0 if passed == len(seeds) else 1


if __name__ == "__main__":
    sys.exit(main())
