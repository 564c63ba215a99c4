"""A company's layout, grown to 100,000 contracts with one start age, against the featured block."""

import csv
import json
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from harness import BLOCKS, ROOT, build, grow, run
from speed import FEATURED

CONTRACTS = 100_000


def grow_company(folder: Path) -> Path:
    """Like the featured block, it has no standard projection and no allocation."""
    shutil.copytree(ROOT / "configs" / "company", folder)
    extract = folder / "VAEXT_20261231.csv"
    with extract.open(newline="") as source:
        header, *rows = csv.reader(source)
    rows = [row for row in rows if row[header.index("STATUS_CD")] == "A"]
    with extract.open("w", newline="") as target:
        writer = csv.writer(target, lineterminator="\n")
        writer.writerow(header)
        for n in range(CONTRACTS):
            row = rows[n % len(rows)]
            writer.writerow([row[0], f"{n:010}", *row[2:]])
    valuation = folder / "valuation.toml"
    text = re.sub(r"(?m)^(vm21|allocation) = .*$", "", valuation.read_text())
    valuation.write_text(re.sub(r"(?m)^withdrawal_start = .*$", "withdrawal_start_age = 70", text))
    return valuation


def rate(c3: Path, file: Path) -> float:
    """Steps a second on two threads."""
    checked = subprocess.check_output([c3, "check", file, "--json"], stderr=subprocess.DEVNULL)
    steps: float = json.loads(checked)["steps"]
    return steps / run(c3, file, 2).seconds


def main() -> None:
    c3 = build()
    with tempfile.TemporaryDirectory() as scratch:
        block = grow(BLOCKS / "speed", Path(scratch) / "featured", 8_000, lambda _: FEATURED)
        featured, company = rate(c3, block), rate(c3, grow_company(Path(scratch) / "company"))
    print(f"{'featured':26}{featured / 1e6:5.0f} million steps a second")
    print(f"{'a company of its own':26}{company / 1e6:5.0f}, {company / featured:.0%} of it")


if __name__ == "__main__":
    main()
