"""100,000 contracts from a pandas frame, against the program on their file."""

import subprocess
import sys
import tempfile
from pathlib import Path

from harness import BLOCKS, ROOT, TARGET, build, grow, run

# Its time runs from a frame in hand to the written folder, as the program's does from its file.
CALLER = """
import sys, time, pandas, pyarrow.parquet, c3_engine
frame = pandas.read_csv(sys.argv[1] + "/inforce.csv")
start = time.process_time()
result = c3_engine.run(sys.argv[1] + "/valuation.toml", frame, threads=2)
result.write(sys.argv[1] + "/from-python")
print(time.process_time() - start)
"""


def python_with_package() -> Path:
    """Python in an environment that has this checkout's package."""
    folder = TARGET / "package"
    subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    subprocess.run([folder / "bin" / "pip", "install", "--quiet", ROOT], check=True)
    return folder / "bin" / "python"


def main() -> None:
    """Both run at once, so that a busy machine slows them alike, and processor time is compared."""
    c3, python = build(), python_with_package()
    with tempfile.TemporaryDirectory() as scratch:
        valuation = grow(BLOCKS / "speed", Path(scratch) / "speed", 100_000)
        caller: list[str | Path] = [python, "-W", "ignore", "-c", CALLER, valuation.parent]
        with subprocess.Popen(caller, stdout=subprocess.PIPE) as from_python:
            program = run(c3, valuation, 2).cpu_seconds
            ours = float(from_python.communicate()[0])
    print(f"program {program:.1f} s, Python {ours:.1f} s: {ours / program - 1:+.1%}")


if __name__ == "__main__":
    main()
