"""Tail measures of any amounts."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from . import _native
from ._faults import refusal, translated


@dataclass(frozen=True)
class TailMeasure:
    """A CTE. Its error and interval hold for independent scenarios, where there are enough."""

    level: float
    value: float
    standard_error: float | None
    confidence_interval: tuple[float, float] | None
    scenarios: dict[int, float] = field(repr=False)
    """The weight of each scenario in the tail, worst first."""


def cte(
    amounts: Iterable[float],
    level: float = 70,
    *,
    worse: Literal["larger", "smaller"] = "larger",
    numbers: Iterable[int] | None = None,
) -> TailMeasure:
    """The mean of the worst amounts. `level` is in percent, so 70 takes the worst 30%.

    The scenarios are numbered from 1, unless `numbers` gives theirs.
    """
    values = [float(amount) for amount in amounts]
    names = range(1, len(values) + 1) if numbers is None else [int(one) for one in numbers]
    if worse not in ("larger", "smaller"):
        raise refusal("this must be 'larger' or 'smaller'", "worse")
    if len(names) != len(values):
        raise refusal(f"there are {len(names)}, for {len(values)} amounts", "numbers")
    with translated():
        found = _native.cte(list(zip(names, values, strict=True)), level, worse == "smaller")
    level, value, error, interval, weights = json.loads(found)
    return TailMeasure(level, value, error, interval and tuple(interval), dict(weights))
