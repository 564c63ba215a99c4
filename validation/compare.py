#!/usr/bin/env python3
"""Runs c3 and the Python model on random valuations, and reports where they disagree."""

import argparse
import json
import math
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

from generate import FEATURES, write_case
from read_case import read_case, read_rows
from results import Results, value_case

RELATIVE_TOLERANCE = 1e-9
ABSOLUTE_TOLERANCE = 1e-6
TIMEOUT_SECONDS = 60
MISSING = "<missing>"


def agrees(found: object, expected: float | None) -> bool:
    if expected is None:
        return found is None
    return isinstance(found, int | float) and math.isclose(
        found, expected, rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE
    )


def compare_scenarios(path: Path, results: Results) -> list[str]:
    rows = read_rows(path)
    numbers = sorted(int(row["scenario"]) for row in rows)
    if numbers != sorted(results.by_scenario):
        return [f"scenarios: c3 {numbers}, model {sorted(results.by_scenario)}"]
    problems = []
    for row in rows:
        for column, expected in results.by_scenario[int(row["scenario"])].items():
            found = float(row[column]) if column in row else MISSING
            if not agrees(found, expected):
                problems.append(
                    f"scenario {row['scenario']} {column}: c3 {found}, model {expected}"
                )
    return problems


def look_up(document: object, path: str) -> object:
    for key in path.split("."):
        if not isinstance(document, dict) or key not in document:
            return MISSING
        document = document[key]
    return document


def compare_summary(path: Path, results: Results) -> list[str]:
    document = json.loads(path.read_text("utf-8"))
    problems = []
    for field, expected in results.summary.items():
        found = look_up(document, field)
        if not agrees(found, expected):
            problems.append(f"{field}: c3 {found}, model {expected}")
    return problems


def run_c3(c3: Path, folder: Path) -> list[str]:
    """Runs the case in `folder`, and says what went wrong, if anything."""
    command = [str(c3), "run", "valuation.toml", "--out", "out"]
    try:
        run = subprocess.run(
            command, cwd=folder, capture_output=True, text=True, timeout=TIMEOUT_SECONDS
        )
    except subprocess.TimeoutExpired:
        return [f"c3 did not finish in {TIMEOUT_SECONDS} seconds"]
    if run.returncode != 0:
        return [f"c3 exited with {run.returncode}: {run.stderr.strip()}"]
    return []


def check_case(c3: Path, folder: Path) -> list[str]:
    if problems := run_c3(c3, folder):
        return problems
    results = value_case(read_case(folder / "valuation.toml"))
    try:
        problems = compare_scenarios(folder / "out" / "by_scenario.csv", results)
        return problems + compare_summary(folder / "out" / "summary.json", results)
    except (OSError, KeyError, ValueError) as error:
        return [f"cannot read the output of c3: {error!r}"]


def seed_passes(c3: Path, seed: int, features: list[str] | None) -> bool:
    folder = Path(tempfile.mkdtemp(prefix=f"c3-seed-{seed}-"))
    used = write_case(seed, folder, features)
    problems = check_case(c3, folder)
    for problem in problems:
        print(f"seed {seed}: {problem}")
    if problems:
        print(f"seed {seed}: kept in {folder}, with features {used}", flush=True)
    else:
        shutil.rmtree(folder)
    return not problems


def parse_arguments(about: str, cases: int, features: Iterable[str]) -> argparse.Namespace:
    """The flags of a comparison on random cases."""
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("--c3", type=Path, required=True, help="path to the c3 binary")
    parser.add_argument("--cases", type=int, default=cases, help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=1, help="of the first case; the rest count up")
    parser.add_argument("--features", nargs="*", choices=list(features), help="default: at random")
    arguments = parser.parse_args()
    if not arguments.c3.is_file():
        parser.error(f"no such file: {arguments.c3}")
    if arguments.cases < 1:
        parser.error("--cases must be at least 1")
    return arguments


def main() -> int:
    arguments = parse_arguments(__doc__, 60, FEATURES)
    seeds = range(arguments.seed, arguments.seed + arguments.cases)
    passed = sum(seed_passes(arguments.c3.resolve(), seed, arguments.features) for seed in seeds)
    print(f"{passed} passed, {len(seeds) - passed} failed")
    return 0 if passed == len(seeds) else 1


if __name__ == "__main__":
    sys.exit(main())
