"""10,000 RILAs of three segments each, against the benchmark block."""

import csv
import random
import tempfile
from pathlib import Path

from harness import BLOCKS, ROOT, build, grow, run, steps

CONTRACTS = 10_000
EXAMPLE = (ROOT / "configs" / "index-linked" / "valuation.toml").read_text()
# Like the benchmark block, it has 30 years, and no standard projection or allocation.
KEYS = EXAMPLE[: EXAMPLE.index("[vm21]")] + EXAMPLE[EXAMPLE.index("[assumptions]") :]
YEARS = {"cap_1": 1, "step_1": 1, "dual_3": 3, "lock_6": 6}


def write_block(folder: Path, days: int) -> Path:
    """Contracts were issued over six years, and terms start on so many days of each month."""
    folder.mkdir()
    draw = random.Random(1)
    contracts = [["contract_id", "product", "sex", "issue_date", "issue_age", "death_base"]]
    segments = [["contract_id", "strategy", "base", "start_date", "start_level", "locked_growth"]]
    for n in range(CONTRACTS):
        months, day = draw.randrange(72), 1 + draw.randrange(days)

        def date(ago: int, day: int = day) -> str:
            return f"{2025 - ago // 12}-{12 - ago % 12:02}-{day:02}"

        age = str(draw.randrange(45, 55))
        contracts.append([f"R{n}", "shield", draw.choice("MF"), date(months), age, "90000"])
        for name in draw.sample(sorted(YEARS), 3):
            gone = months % (12 * YEARS[name])
            level = (400 if name == "step_1" else 1000) * (1 - 0.004 * (gone % 36) + 0.001 * day)
            locked = "1.1" if name == "lock_6" and gone >= 12 else ""
            segments.append([f"R{n}", name, "30000", date(gone), str(level), locked])
    for name, rows in (("inforce.csv", contracts), ("segments.csv", segments)):
        with (folder / name).open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    valuation = folder / "valuation.toml"
    valuation.write_text(KEYS.replace("horizon_years = 50", "horizon_years = 30"))
    return valuation


def main() -> None:
    c3 = build()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        files = {
            "benchmark": grow(BLOCKS / "speed", scratch / "speed", CONTRACTS),
            "RILAs, 2 start days a month": write_block(scratch / "twice", 2),
            "RILAs, 21 start days a month": write_block(scratch / "daily", 21),
        }
        timings = {name: (steps(c3, file), run(c3, file, 2)) for name, file in files.items()}
    rates = {name: count / timing.seconds for name, (count, timing) in timings.items()}
    for name, rate in rates.items():
        share, memory = rate / rates["benchmark"], timings[name][1].peak_mb
        print(f"{name:30}{rate / 1e6:5.0f} million steps a second, {share:.0%}, {memory:.0f} MB")


if __name__ == "__main__":
    main()
