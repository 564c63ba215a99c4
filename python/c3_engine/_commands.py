"""The commands, as functions."""

import warnings
from collections.abc import Mapping
from typing import Any, TypeVar

from ._faults import refusal, translated, warning
from ._keys import Keys, inputs_of
from ._results import Explanation, Findings, Result
from ._scenarios import Scenarios
from ._waiting import finish

_Found = TypeVar("_Found", bound=Findings)


def _warned(found: _Found) -> _Found:
    for one in found.warnings:
        warnings.warn(one, stacklevel=3)
    return found


def run(
    valuation: Keys,
    inforce: object = None,
    scenarios: object = None,
    *,
    changes: Mapping[str, Any] | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Result:
    """Projects every contract under every scenario, and takes the tails.

    Args:
        valuation: The path of a valuation file, or a dict with its keys. In a dict, a frame may
            stand wherever the file would name a table.
        inforce: A pandas, polars or Arrow frame, or a path, in place of the in-force file.
        scenarios: In place of all of `[scenarios]`: `Scenarios`, a dict of an array by scenario
            and month for each series, a frame in the long layout, or a path.
        changes: Values for dotted keys, as in `{"assumptions.lapse": 0.02}`. None takes a key out.
        threads: By default, one on each core. No number changes a result.
        progress: Whether to show a bar. By default, one shows on a terminal or in a notebook.

    Raises:
        InputError: With every fault in the inputs.
    """
    inputs = inputs_of(valuation, inforce, scenarios, changes)
    return _warned(Result(finish(lambda job: job.run(inputs), threads, progress)))


def check(
    valuation: Keys,
    inforce: object = None,
    scenarios: object = None,
    *,
    changes: Mapping[str, Any] | None = None,
) -> Findings:
    """Checks the inputs of `run`, and gives their control totals and what a run will take."""
    inputs = inputs_of(valuation, inforce, scenarios, changes)
    return _warned(Findings(finish(lambda job: job.check(inputs), None, False)))


def explain(
    valuation: Keys,
    inforce: object = None,
    scenarios: object = None,
    *,
    contract: str | int | None = None,
    scenario: int | str = "worst",
    rule: str | None = None,
    standard_projection: bool = False,
    cohort: int | str | None = None,
    changes: Mapping[str, Any] | None = None,
    threads: int | None = None,
) -> Explanation:
    """One contract, or else the whole block, under one scenario, month by month.

    The inputs are those of `run`, and the other arguments are the flags of `c3 explain`.
    """
    if scenario != "worst" and not str(scenario).isdigit():
        raise refusal("this must be a scenario's number, or 'worst'", "scenario")
    inputs = inputs_of(valuation, inforce, scenarios, changes)
    number = None if scenario == "worst" else int(scenario)
    name, age = (None if one is None else str(one) for one in (contract, cohort))
    wanted = (name, number, rule, standard_projection, age)
    return _warned(Explanation(finish(lambda job: job.explain(inputs, *wanted), threads, False)))


def greeks(
    valuation: Keys,
    inforce: object = None,
    scenarios: object = None,
    *,
    paths: int = 2048,
    by_contract: bool = False,
    changes: Mapping[str, Any] | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Findings:
    """The guarantees' fair value, delta, rho and vega, on the model under `[hedging]`.

    The inputs are those of `run`. A figure is as `total.fair_value`, and the tables are
    `by_product` and, if it is asked for, `by_contract`.
    """
    if not 1 <= paths <= 10_000_000:
        raise refusal(f"{paths} is not from 1 to 10,000,000", "paths")
    inputs = inputs_of(valuation, inforce, scenarios, changes)
    output = finish(lambda job: job.greeks(inputs, paths, by_contract), threads, progress)
    return _warned(Findings(output))


def rbc(company: Keys, *, changes: Mapping[str, Any] | None = None) -> Result:
    """A life company's RBC ratio, from an RBC file or a dict with its keys."""
    inputs = inputs_of(company, changes=changes)
    return _warned(Result(finish(lambda _: inputs.rbc(), None, False)))


def generate_scenarios(keys: Keys, *, changes: Mapping[str, Any] | None = None) -> Scenarios:
    """The scenarios of a valuation, or of a file or dict with only these keys:

    `valuation_date`, `horizon_years`, and `scenarios`, as in `{"model": "airg", "count": 1000}`.
    """
    inputs = inputs_of(keys, changes=changes)
    with translated():
        held = inputs.scenarios()
    for code, message in held.warnings():
        warnings.warn(warning(message, code), stacklevel=2)
    return Scenarios._of(held)
