#!/usr/bin/env python3
"""Writes the random valuation of one seed into DIR."""

import argparse
from collections.abc import Collection
from pathlib import Path

from dice import Dice
from random_assumptions import (
    add_lapse_periods,
    add_mortality_multiples,
    add_start_cells,
    add_start_spreads,
)
from random_block import add_hedges, add_modified_coinsurance, add_reinsurance, add_segments
from random_feature_cells import add_feature_cells, random_past_premiums, random_transactions
from random_features import (
    VALUATION_FEATURES,
    add_charges_on_each_premium,
    add_last_exercise_ages,
    add_premium_floors,
)
from random_inforce import random_inforce
from random_scenarios import random_scenarios
from random_valuation import TABLE_FILE, random_mortality_rows, random_valuation
from write_files import write_csv, write_toml

# These build on the terms that the other features have drawn.
LATE_FEATURES = {
    "premium_floors": add_premium_floors,
    "last_exercise_ages": add_last_exercise_ages,
    "start_spreads": add_start_spreads,
    "charges_on_each_premium": add_charges_on_each_premium,
    "lapse_periods": add_lapse_periods,
    "mortality_multiples": add_mortality_multiples,
}
# These meet many of the others, and so are drawn more often.
COMMON_FEATURES = (
    "transactions",
    "joint_lives",
    "maturity_dates",
    "segments",
    "reinsurance",
    "hedges",
    "first_withdrawal_dates",
    "own_cash_values",
    "modified_coinsurance",
    *LATE_FEATURES,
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
    for name, add_feature in LATE_FEATURES.items():
        if name in features:
            add_feature(dice, valuation)
    inforce = random_inforce(dice, valuation)
    for row in inforce:
        add_feature_cells(dice, valuation, features, row)
    transactions = (
        random_transactions(dice, valuation, inforce) if "transactions" in features else []
    )
    if transactions:
        valuation["inforce"]["transactions"] = "transactions.csv"
        write_csv(folder / "transactions.csv", transactions)
    if "start_spreads" in features:
        add_start_cells(dice, valuation, inforce, transactions)
    if rows := random_past_premiums(dice, valuation, inforce):
        valuation["inforce"]["past_premiums"] = "past_premiums.csv"
        write_csv(folder / "past_premiums.csv", rows)
    if "segments" in features:
        add_segments(dice, valuation, inforce)
    if "reinsurance" in features:
        add_reinsurance(dice, valuation)
    if "modified_coinsurance" in features:
        add_modified_coinsurance(dice, valuation)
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
