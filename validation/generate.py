#!/usr/bin/env python3
"""Writes the random valuation of one seed into DIR."""

import argparse
from collections.abc import Collection
from pathlib import Path

from dice import Dice
from random_block import add_hedges, add_reinsurance, add_segments
from random_feature_cells import add_feature_cells, random_transactions
from random_features import VALUATION_FEATURES, add_premium_floors
from random_inforce import random_inforce
from random_scenarios import random_scenarios
from random_valuation import TABLE_FILE, random_mortality_rows, random_valuation
from write_files import write_csv, write_toml

# These meet many of the others, and so are drawn more often.
COMMON_FEATURES = (
    "transactions",
    "joint_lives",
    "maturity_dates",
    "segments",
    "reinsurance",
    "hedges",
    "premium_floors",
)
FEATURES = [*(feature.__name__ for feature in VALUATION_FEATURES), *COMMON_FEATURES]


def random_features(dice: Dice) -> list[str]:
    """None in a third of cases, and mostly few, so that a disagreement points to its cause."""
    if dice.chance(1 / 3):
        return []
    names = [feature.__name__ for feature in VALUATION_FEATURES]
    drawn = dice.sample(names, dice.choice([1, 2, 3, 4, 8]))
    return drawn + [name for name in COMMON_FEATURES if dice.chance(0.25)]


def write_case(
    seed: int, folder: Path, features: list[str] | None = None, never_drawn: Collection[str] = ()
) -> list[str]:
    """Returns the features used, which are drawn unless they are given."""
    dice = Dice(seed)
    drawn = [name for name in random_features(dice) if name not in never_drawn]
    features = drawn if features is None else features
    valuation = random_valuation(dice)
    for add_feature in VALUATION_FEATURES:
        if add_feature.__name__ in features:
            add_feature(dice, valuation)
    if "premium_floors" in features:
        add_premium_floors(dice, valuation)
    inforce = random_inforce(dice, valuation)
    for row in inforce:
        add_feature_cells(dice, valuation, features, row)
    if "transactions" in features and (rows := random_transactions(dice, valuation, inforce)):
        valuation["inforce"]["transactions"] = "transactions.csv"
        write_csv(folder / "transactions.csv", rows)
    if "segments" in features:
        add_segments(dice, valuation, inforce)
    if "reinsurance" in features:
        add_reinsurance(dice, valuation)
    if "hedges" in features:
        add_hedges(dice, valuation, inforce)
    write_toml(folder / "valuation.toml", valuation)
    write_csv(folder / TABLE_FILE, random_mortality_rows(dice))
    write_csv(folder / "inforce.csv", inforce)
    write_csv(folder / "scenarios.csv", random_scenarios(dice, valuation))
    return features


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", metavar="DIR", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--features", nargs="*", choices=FEATURES, help="default: at random")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    write_case(arguments.seed, arguments.folder, arguments.features)


if __name__ == "__main__":
    main()
