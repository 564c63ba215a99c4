"""Reserves and C-3 capital for US life insurers, from data frames to the filed figures.

    result = c3_engine.run("valuation.toml", inforce=frame)
    result.figure("vm21.reserve")

The manual's page `docs/python.md` goes from there to a sensitivity test and a plot.
"""

from ._commands import check, explain, generate_scenarios, greeks, rbc, run
from ._faults import Error, Fault, InputError, ValuationWarning
from ._native import VERSION
from ._results import Explanation, Findings, Result
from ._scenarios import Scenarios
from ._tail import TailMeasure, cte

__version__: str = VERSION
__all__ = [
    "Error",
    "Explanation",
    "Fault",
    "Findings",
    "InputError",
    "Result",
    "Scenarios",
    "TailMeasure",
    "ValuationWarning",
    "check",
    "cte",
    "explain",
    "generate_scenarios",
    "greeks",
    "rbc",
    "run",
]
