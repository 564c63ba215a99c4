"""The benchmark, featured and filing blocks, against the speed ceiling of one core."""

import tempfile
from collections.abc import Callable
from pathlib import Path

from harness import BLOCKS, build, build_ceiling, fastest, grow, run

ROUNDS = 2
SCENARIO_MONTHS = 1_000 * 360
FILING = (BLOCKS / "filing" / "valuation.toml").read_text().replace("../speed/", "")
FEATURED = FILING[: FILING.index("[vm21]")]
DRAWN = FILING.replace("tax_qualified = true", "tax_qualified = true, cohorts.drawn = 1")


def with_idle(term: str, before: str) -> Callable[[str], str]:
    return lambda text: text.replace(before, f"{term}\n{before}")


# Each one's contracts, and its valuation file from the benchmark block's.
CASES: dict[str, tuple[int, Callable[[str], str]]] = {
    "benchmark": (10_000, str),
    "with an idle fee waiver": (10_000, with_idle("contract_fee_waived_from = 1e14", "me_charge")),
    "with an idle roll-up cap": (10_000, with_idle("rollup_cap = 10", "rollup =")),
    "featured": (4_000, lambda _: FEATURED),
    "filing, one drawn cohort": (4_000, lambda _: DRAWN),
    "filing, every cohort": (1_000, lambda _: FILING),
}


def main() -> None:
    c3 = build()
    with tempfile.TemporaryDirectory() as scratch:
        ceiling = build_ceiling(Path(scratch))
        files = [
            grow(BLOCKS / "speed", Path(scratch) / str(at), contracts, edit)
            for at, (contracts, edit) in enumerate(CASES.values())
        ]
        # Interleaved, so that a busy minute slows all alike.
        rounds = [
            (ceiling(), run(c3, files[0], 2), [run(c3, file, 1) for file in files])
            for _ in range(ROUNDS)
        ]
    best = max(rate for rate, _, _ in rounds)
    ones = [fastest(timings) for timings in zip(*(each for _, _, each in rounds), strict=True)]
    print(f"{'ceiling':26}{best / 1e6:5.0f} million steps a second")
    for (name, (contracts, _)), one in zip(CASES.items(), ones, strict=True):
        rate = contracts * SCENARIO_MONTHS / one.seconds
        print(
            f"{name:26}{rate / 1e6:5.0f}, {rate / best:5.1%} of it, in {one.peak_mb:.0f} MB; "
            f"{one.seconds * 1_000 / contracts:.1f} s for each 1,000 contracts"
        )
    two = fastest([two for _, two, _ in rounds])
    print(f"{'two threads':26}{ones[0].seconds / two.seconds:5.2f} times one")


if __name__ == "__main__":
    main()
