"""Values a case into the figures that `c3 run` reports (docs/results.md)."""

from dataclasses import dataclass

from amounts import earned_rates, present_values, scenario_amount
from case import Case, Scenario
from cte import cte, standard_error
from hedges import value_hedges
from project import project_block
from reinsurance import modco_reserves, net_of_reinsurance
from totals import Block, by_segment

RULES = ("ag43", "c3p2", "vm21")

# Keyed by dotted path into summary.json.
Summary = dict[str, float | None]
# One scenario's amounts under each rule, one for each model segment.
SegmentAmounts = dict[str, list[float]]


@dataclass(frozen=True)
class Results:
    by_scenario: dict[int, dict[str, float]]
    summary: Summary


def value_case(case: Case) -> Results:
    by_scenario = {}
    net_amounts, gross_amounts = [], []
    cash_value = 0.0
    for number, scenario in case.scenarios.items():
        gross = project_block(case, scenario)
        net = net_of_reinsurance(gross, case.treaties, case.months)
        modco = modco_reserves(gross, case.treaties)
        cash_value = sum(totals[0].cash_value for totals in net.values()) + sum(modco.values())
        net_amounts.append(segment_amounts(case, scenario, net, modco))
        row = {rule: sum(net_amounts[-1][rule]) for rule in case.rules}
        if case.treaties:
            gross_amounts.append(segment_amounts(case, scenario, gross, {}))
            row |= {f"{rule}_gross": sum(gross_amounts[-1][rule]) for rule in case.rules}
        values: dict[str, float] = {}
        for totals in net.values():
            for column, value in present_values(totals, earned_rates(case, scenario)).items():
                values[column] = values.get(column, 0.0) + value
        if not case.treaties:
            del values["pv_reinsurance_premiums"]
        by_scenario[number] = row | values
    summary: Summary = {
        "format": 1,
        "contracts": len(case.contracts),
        "scenarios": len(case.scenarios),
        "cash_value": cash_value,
    }
    summary |= summarize(case, net_amounts)
    if case.treaties:
        summary |= {f"gross.{path}": x for path, x in summarize(case, gross_amounts).items()}
    return Results(by_scenario, summary)


def segment_amounts(
    case: Case, scenario: Scenario, block: Block, modco: dict[str, float]
) -> SegmentAmounts:
    """Every rule is valued, asked for or not: C-3 Phase II capital needs the AG 43 reserve."""
    rates = earned_rates(case, scenario)
    amounts: SegmentAmounts = {rule: [] for rule in RULES}
    for segment, totals in by_segment(block).items():
        held = [hedge for hedge in case.hedges if hedge.segment == segment]
        hedges = value_hedges(held, scenario, case.months)
        for rule in RULES:
            amount = scenario_amount(case, rule, totals, hedges, rates)
            amounts[rule].append(amount + modco.get(segment, 0.0))
    return amounts


def summarize(case: Case, scenarios: list[SegmentAmounts]) -> Summary:
    ag43 = [sum(amounts["ag43"]) for amounts in scenarios]
    c3p2 = [sum(amounts["c3p2"]) for amounts in scenarios]
    vm21 = [list(segment) for segment in zip(*(a["vm21"] for a in scenarios), strict=True)]
    summary: Summary = {}
    if "ag43" in case.rules:
        summary |= tail("ag43.cte", ag43, 70)
        summary["ag43.reserve"] = cte(ag43, 70)
    if "c3p2" in case.rules:
        summary |= tail("c3p2.cte", c3p2, 90)
        summary["c3p2.total_asset_requirement"] = cte(c3p2, 90)
        summary["c3p2.rbc"] = max(0.0, cte(c3p2, 90) - cte(ag43, 70))
    if "vm21" in case.rules:
        reserve = sum(cte(segment, 70) for segment in vm21)
        excess = max(0.0, sum(cte(segment, 98) for segment in vm21) - reserve)
        if len(vm21) == 1:
            summary |= tail("vm21.cte", vm21[0], 70) | tail("vm21.capital_cte", vm21[0], 98)
        summary["vm21.reserve"] = reserve
        summary["vm21.c3"] = 0.25 * (1 - case.tax_rate) * excess
    return summary


def tail(path: str, amounts: list[float], level: int) -> Summary:
    return {
        f"{path}.level": level,
        f"{path}.value": cte(amounts, level),
        f"{path}.standard_error": standard_error(amounts, level),
    }
