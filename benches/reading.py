"""Reading an in-force file of 100,000 rows and of a million, and the million as Parquet."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from from_python import python_with_package
from harness import ROOT, build, fastest, timed

TO_PARQUET = """
import sys, pyarrow.csv, pyarrow.parquet
pyarrow.parquet.write_table(pyarrow.csv.read_csv(sys.argv[1]), sys.argv[2])
"""


def against_parquet(c3: Path, valuation: Path) -> None:
    """Arrow's defaults: typed columns, dictionaries and Snappy."""
    inforce, other = valuation.with_name("inforce.csv"), valuation.with_name("parquet.toml")
    files = [inforce, inforce.with_suffix(".parquet")]
    subprocess.run([python_with_package(), "-c", TO_PARQUET, *files], check=True)
    other.write_text(valuation.read_text().replace("inforce.csv", "inforce.parquet"))
    rounds = [[timed([c3, "check", file]) for file in (valuation, other)] for _ in range(5)]
    text, parquet = (fastest(timings).seconds for timings in zip(*rounds, strict=True))
    print(f"as Parquet      {parquet:.2f} s, which is {parquet / text:.0%} of CSV's time")


def main() -> None:
    c3, timings = build(), []
    with tempfile.TemporaryDirectory() as scratch:
        valuation, inforce = Path(scratch) / "valuation.toml", Path(scratch) / "inforce.csv"
        shutil.copyfile(ROOT / "configs" / "year-end-2025" / "valuation.toml", valuation)
        for rows in (100_000, 1_000_000):
            sample = [str(c3), "sample", str(valuation), "--contracts", str(rows)]
            subprocess.run([*sample, "--out", inforce], check=True, stdout=subprocess.DEVNULL)
            timing = fastest([timed([c3, "check", valuation]) for _ in range(4)])
            rate = inforce.stat().st_size / 1e6 / timing.seconds
            print(f"{rows:9,} rows  {rate:.0f} MB a second, in {timing.peak_mb:.0f} MB")
            timings.append(timing)
        against_parquet(c3, valuation)
    small, large = timings
    time, memory = large.seconds / small.seconds, large.peak_mb / small.peak_mb
    print(f"ten times the rows: {time:.1f} times the time, {memory:.1f} times the memory")


if __name__ == "__main__":
    main()
