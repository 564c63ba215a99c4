"""What future hedging adds to a run of 100,000 contracts, and what nested valuations would."""

import json
import tempfile
from pathlib import Path

from harness import BLOCKS, build, grow, run, timed

CONTRACTS, SMALL = 100_000, 200
SCENARIOS, MONTHS = 1_000, 360
HEDGING = "\n[hedging]\ndelta = 1\nrho = 1\nvolatility = 0.18\nerror = 0.1\n"
INNER_PATHS = 256


def main() -> None:
    c3 = build()
    with tempfile.TemporaryDirectory() as name:
        scratch, block = Path(name), BLOCKS / "speed"
        plain = run(c3, grow(block, scratch / "plain", CONTRACTS), 2)
        large = grow(block, scratch / "large", CONTRACTS, lambda text: text + HEDGING)
        hedged = run(c3, large, 2)
        evidence = json.loads((large.parent / "results" / "summary.json").read_text())["hedging"]
        small = grow(block, scratch / "small", SMALL, lambda text: text + HEDGING)
        fitted = run(c3, small, 2)
        once = timed([c3, "greeks", small, "--paths", str(INNER_PATHS), "--threads", "2"])
    print(f"{'without hedging':26}{plain.seconds:7.1f} s, in {plain.peak_mb:.0f} MB")
    added = hedged.seconds / plain.seconds - 1
    print(f"{'with it':26}{hedged.seconds:7.1f} s, in {hedged.peak_mb:.0f} MB: {added:.0%} more")
    left = evidence["hedged_deviation"] / evidence["unhedged_deviation"]
    print(f"{'deviation left':26}{left:7.1%}")
    # A valuation is needed in each month of each scenario, and on average half the months are left.
    nested = once.seconds * SCENARIOS * MONTHS / 2
    print(f"{f'{SMALL} contracts, fitted':26}{fitted.seconds:7.1f} s")
    print(f"{'one valuation of Greeks':26}{once.seconds:7.1f} s, on {INNER_PATHS} paths")
    print(f"{'one in every month':26}{nested / fitted.seconds:7.0f} times the fitted run")


if __name__ == "__main__":
    main()
