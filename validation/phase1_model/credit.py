"""Default costs and spreads by rating and average life."""

import csv
import math
from functools import cache

from tables import BUILT_IN_FOLDER

from .valuation import Toml

MOODYS = "Aaa Aa1 Aa2 Aa3 A1 A2 A3 Baa1 Baa2 Baa3 Ba1 Ba2 Ba3 B1 B2 B3"
S_AND_P = "AAA AA+ AA AA- A+ A A- BBB+ BBB BBB- BB+ BB BB- B+ B B-"
NAIC = "1.A 1.B 1.C 1.D 1.E 1.F 1.G 2.A 2.B 2.C 3.A 3.B 3.C 4.A 4.B 4.C"
RATINGS = {"exempt": "exempt"} | {
    name: column
    for scale in (MOODYS, S_AND_P, NAIC)
    for name, column in zip(scale.split(), MOODYS.split(), strict=True)
}


@cache
def built_in(key: str) -> list[dict[str, str]]:
    text = (BUILT_IN_FOLDER / f"{key.replace('_', '-')}.csv").read_text("utf-8")
    return list(csv.DictReader(line for line in text.splitlines() if not line.startswith("#")))


def nearest(value: float) -> int:
    """Halves go up, even where the arithmetic leaves one a hair short."""
    return math.floor(value + 0.5 + 1e-9)


def credit_rate(terms: Toml, key: str, rating: str, life: float) -> float:
    """`key` is `default_costs`, `current_spreads` or `long_term_spreads`."""
    column = RATINGS[rating]
    for name, rate in terms.get(key, {}).items():
        if RATINGS[name] == column:
            return float(rate)
    if column == "exempt":
        return 0.0
    rows = built_in(key)
    return float(rows[min(max(nearest(life), 1), len(rows)) - 1][column]) / 10_000
