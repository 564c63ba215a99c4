"""What the parts of one random case share, and its scenarios."""

import calendar
import math
from dataclasses import dataclass
from datetime import date

from dice import Dice
from hedges import CURVE

Cells = dict[str, object]


@dataclass(frozen=True)
class Plan:
    dice: Dice
    features: list[str]
    valuation_date: date
    years: int
    scenarios: list[int]
    portfolios: list[str]

    def uses(self, feature: str, probability: float = 0.7) -> bool:
        return feature in self.features and self.dice.chance(probability)

    def day(self, month: int) -> date:
        """A day in that projection month, and often its last."""
        year, index = divmod(
            12 * self.valuation_date.year + self.valuation_date.month - 1 + month, 12
        )
        last = calendar.monthrange(year, index + 1)[1]
        return date(year, index + 1, last if self.dice.chance(0.3) else self.dice.randint(1, last))


def random_scenarios(plan: Plan) -> list[Cells]:
    """Level, slope and hump each wander, from one opening curve."""
    dice = plan.dice
    opening = dice.uniform(0.015, 0.065), dice.uniform(-0.025, 0.01), dice.uniform(-0.01, 0.01)
    rows = []
    for scenario in plan.scenarios:
        level, slope, hump = opening
        drift = dice.uniform(-0.0007, 0.0007)
        for month in range(12 * plan.years + 1):
            row: Cells = {"scenario": scenario, "month": month}
            for name, term in CURVE.items():
                weight = math.exp(-term / 4)
                row[name] = round(level + slope * weight + hump * weight * term / 2, 6)
            rows.append(row | {"us": round(dice.gauss(0.006, 0.04), 6)})
            level = min(max(level + dice.gauss(drift, 0.0025), 0.008), 0.11)
            slope = min(max(slope + dice.gauss(0, 0.0015), -0.03), 0.015)
            hump = 0.97 * hump + dice.gauss(0, 0.001)
    return rows
