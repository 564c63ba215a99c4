"""Phase I on 100,000 deferred annuities and 5,000 bonds, against the benchmark block."""

import csv
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from harness import BLOCKS, ROOT, build, fastest, grow, run, steps

EXAMPLE = ROOT / "configs" / "phase1"


def repeat(name: str, folder: Path, keep: Callable[[list[str]], bool], count: int) -> None:
    """Repeats some of the example's rows, without the columns that they leave blank."""
    with (EXAMPLE / name).open(newline="") as source:
        header, *rows = csv.reader(source)
    rows = [row for row in rows if keep(row)]
    used = [at for at in range(1, len(header)) if any(row[at] for row in rows)]
    with (folder / name).open("w", newline="") as target:
        writer = csv.writer(target)
        writer.writerow([header[at] for at in [0, *used]])
        writer.writerows(
            [f"B{n:08}", *(rows[n % len(rows)][at] for at in used)] for n in range(count)
        )


def block(folder: Path) -> Path:
    """Writes the benchmark's files, and gives its valuation file."""
    repeat("inforce.csv", folder, lambda row: row[1] in ("five_year", "annual_reset"), 100_000)
    repeat("holdings.csv", folder, lambda row: row[1] == "deferred" and row[0][:2] == "B0", 5_000)
    return Path(shutil.copy(BLOCKS / "phase1" / "valuation.toml", folder))


def main() -> None:
    c3 = build()
    with tempfile.TemporaryDirectory() as scratch:
        fixed = block(Path(scratch))
        variable = grow(BLOCKS / "speed", Path(scratch) / "speed", 5_000)
        rounds = [(run(c3, fixed, 2), run(c3, variable, 2)) for _ in range(2)]
        ours, benchmark = fastest([r[0] for r in rounds]), fastest([r[1] for r in rounds])
        rate, usual = steps(c3, fixed) / ours.seconds, steps(c3, variable) / benchmark.seconds
    print(f"Phase I  {rate / 1e6:.0f} million steps a second, {rate / usual:.0%} of the block's")
    print(f"         {ours.seconds:.1f} s, {ours.peak_mb:.0f} MB")


if __name__ == "__main__":
    main()
