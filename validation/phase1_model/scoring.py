"""Scores each scenario."""

from dataclasses import dataclass

from results import Results

from .curves import Scenario, annual_effective, read_scenarios
from .projection import Year, project, read_lines
from .valuation import Valuation


@dataclass(frozen=True)
class Phase1Results(Results):
    by_year: dict[tuple[int, str], list[Year]]  # by scenario and portfolio
    opening_assets: float


def score(valuation: Valuation, scenario: Scenario, surplus: list[float]) -> float:
    terms = valuation.terms
    values = [] if terms.get("skip_year_zero") else [surplus[0]]
    discount = 1.0
    for year in range(1, len(surplus)):
        rate = scenario.curves[12 * (year if terms.get("closing_rates") else year - 1)].par(1)
        if terms.get("annual_effective"):
            rate = annual_effective(rate)
        discount /= 1 + 1.05 * (1 - valuation.tax_rate) * rate
        values.append(surplus[year] * discount)
    return -min(values)


def value_phase1(valuation: Valuation) -> Phase1Results:
    by_year, scores = {}, {}
    for scenario in read_scenarios(valuation):
        paths = []
        for name, lines in read_lines(valuation).items():
            years = by_year[scenario.number, name] = project(valuation, name, lines, scenario)
            paths.append([year["surplus"] for year in years])
        if valuation.terms.get("add_portfolios_by", "surplus") == "surplus":
            paths = [[sum(amounts) for amounts in zip(*paths, strict=True)]]
        scores[scenario.number] = sum(score(valuation, scenario, path) for path in paths)
    openings = {name: years[0] for (_, name), years in by_year.items()}.values()
    return Phase1Results(
        by_scenario={number: {"c3p1": amount} for number, amount in scores.items()},
        summary={"c3p1.reserves": sum(year["reserves"] for year in openings)},
        by_year=by_year,
        opening_assets=sum(year["assets"] for year in openings),
    )
