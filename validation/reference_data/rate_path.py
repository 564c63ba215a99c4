"""pyesg's sample of the Academy's interest rate generator, with the shocks that drove it."""

import sys
from pathlib import Path

import numpy
from pyesg.datasets import load_academy_sample_scenario

from reference_data.sheets import write_rows

HEADER = ("month", "n1", "n2", "n3", "3m", "6m", "1y", "2y", "3y", "5y", "7y", "10y", "20y", "30y")


def make(out: Path) -> None:
    sample = load_academy_sample_scenario()
    # pyesg ships the curves, and only the seed of their shocks.
    draws = numpy.random.RandomState(sample["random_state"]).standard_normal((sample["n_steps"], 3))
    long_rate, spread, volatility = draws.T
    # pyesg steps the long rate with last month's volatility, and the Academy with this month's.
    shocks = [("", "", ""), *zip(long_rate, spread, [0.0, *volatility[:-1]], strict=True)]
    curves = sample["sample_scenario"].to_numpy()
    rows = (
        (month, *shock, *(f"{rate:.7f}" for rate in curve))
        for month, (shock, curve) in enumerate(zip(shocks, curves, strict=True))
    )
    write_rows(
        out / "pyesg_sample_201912.csv", (dict(zip(HEADER, row, strict=True)) for row in rows)
    )


if __name__ == "__main__":
    make(Path(sys.argv[1]))
