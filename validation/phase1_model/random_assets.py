"""Random holdings, and the keys that manage them."""

from .credit import RATINGS
from .other_assets import DERIVATIVES, EQUITY
from .portfolio import SYNONYMS
from .random_plan import Cells, Plan
from .schedule import COMMERCIAL_LOANS, HOME_LOANS
from .valuation import Toml

# A holding, and its rows in the file of schedules.
Drawn = tuple[Cells, list[Cells]]


def debt(plan: Plan, kind: str, maturity: int, frequency: int | None = None) -> Cells:
    dice = plan.dice
    par = dice.money(100_000, 400_000)
    width = min(0.08, maturity / 600)
    cells: Cells = {
        "kind": kind,
        "par": par,
        "book_value": dice.money(par * (1 - width), par * (1 + width)),
        "coupon": dice.rate(0.02, 0.08),
        "maturity_date": plan.day(maturity),
        "rating": dice.choice([*RATINGS]),
    }
    if frequency:
        cells["payments_a_year"] = frequency
    if dice.chance(0.6):
        cells["market_value"] = dice.money(par * (1 - width), par * (1 + width))
    if plan.uses("own_values", 0.4):
        cells["default_cost"] = dice.rate(0, 0.02)
    if plan.uses("own_values", 0.4):
        cells["accrued_interest"] = dice.money(0, 0.02 * par)
    return cells


def any_frequency(plan: Plan) -> int | None:
    return plan.dice.choice([None, None, 1, 2, 4, 12])


def bond(plan: Plan) -> Drawn:
    kind = plan.dice.choice(["bond", "bullet", "amortizing"])
    longest = plan.dice.choice([60, 240, 240, 480])
    return debt(plan, kind, plan.dice.randint(1, longest), any_frequency(plan)), []


def stepped_calls(plan: Plan, maturity: int) -> list[Cells]:
    months = sorted(plan.dice.sample(range(-12, maturity), 3))
    prices = [plan.dice.money(102, 105), plan.dice.money(100.5, 102), 100]
    return [{"date": plan.day(m), "call_price": x} for m, x in zip(months, prices, strict=True)]


def callable_bond(plan: Plan) -> Drawn:
    dice = plan.dice
    maturity = dice.randint(14, 200)
    cells = debt(plan, "callable", maturity, any_frequency(plan))
    if dice.chance(0.35):
        return cells, stepped_calls(plan, maturity)
    first = dice.randint(-12, min(maturity - 1, 60))
    cells |= {"call_date": plan.day(first)} | dice.some({"call_price": dice.money(100, 104)})
    if dice.chance(0.2):
        par_call = dice.some({"par_call_date": plan.day(dice.randint(first, maturity - 1))})
        cells |= {"make_whole": "yes"} | par_call
    return cells, []


def sinking_fund(plan: Plan) -> Drawn:
    dice = plan.dice
    maturity, frequency = dice.randint(40, 200), dice.choice([1, 2, 4, 12])
    kind = dice.choice(["sinking_fund", "commercial_mortgage"])
    months = dice.sample(range(maturity - 12 // frequency, -20, -12 // frequency), 4)
    rows: list[Cells] = [
        {"date": plan.day(m), "principal": dice.money(1_000, 24_000)} for m in months
    ]
    if plan.uses("callable", 0.4):
        rows += stepped_calls(plan, maturity)
    return debt(plan, kind, maturity, frequency), rows


def preferred_stock(plan: Plan) -> Drawn:
    cells = debt(plan, "preferred_stock", plan.dice.randint(24, 240))
    if plan.dice.chance(0.5):
        del cells["maturity_date"]
    elif plan.uses("callable", 0.5):
        cells["call_date"] = plan.day(plan.dice.randint(-6, 23))
    return cells, []


def floater(plan: Plan) -> Drawn:
    cells = debt(plan, "floating", plan.dice.randint(1, 150), any_frequency(plan))
    return cells | {"margin": plan.dice.rate(-0.003, 0.025)}, []


def home_loan(plan: Plan) -> Drawn:
    kind = plan.dice.choice(HOME_LOANS) if "commercial" in plan.features else "pass_through"
    return debt(plan, kind, plan.dice.randint(12, 360)), []


def commercial_loan(plan: Plan) -> Drawn:
    dice = plan.dice
    maturity = dice.randint(30, 150)
    cells = debt(plan, dice.choice(COMMERCIAL_LOANS), maturity, any_frequency(plan))
    if dice.chance(0.8):
        months, balloon = 12 * dice.randint(14, 30), dice.money(0, 90_000)
        cells |= {"amortization_months": months} if dice.chance(0.5) else {"balloon": balloon}
        cells |= dice.some({"interest_only_date": plan.day(dice.randint(-6, maturity - 14))}, 0.5)
    for column in ("lockout_date", "yield_maintenance_date"):
        if dice.chance(0.4):
            cells[column] = plan.day(dice.randint(-6, maturity - 1))
            cells |= dice.some({"call_price": dice.money(100, 103)})
    return cells, []


def repayment(plan: Plan) -> Cells:
    dice = plan.dice
    rate: Cells = {"repayment_rate": dice.rate(0.02, 0.3)}
    end: Cells = {"maturity_date": plan.day(dice.randint(1, 120))}
    return dice.choice([rate, end, rate | end])


def equity(plan: Plan) -> Drawn:
    dice = plan.dice
    book = dice.money(20_000, 100_000)
    cells: Cells = {"kind": dice.choice(EQUITY), "book_value": book}
    cells |= dice.some(
        {"coupon": dice.rate(0, 0.05), "market_value": dice.money(0.8 * book, 1.5 * book)}
    )
    returns: list[Cells] = [{}, {"index": "us"}, {"return": dice.rate(-0.02, 0.1)}]
    return cells | dice.choice(returns) | (repayment(plan) if dice.chance(0.4) else {}), []


def policy_loan(plan: Plan) -> Drawn:
    dice = plan.dice
    cells: Cells = {"kind": "policy_loan", "book_value": dice.money(10_000, 60_000)}
    return cells | {"coupon": dice.rate(0.04, 0.08)} | repayment(plan), []


def derivative(plan: Plan) -> Drawn:
    dice = plan.dice
    kind, notional = dice.choice(DERIVATIVES), dice.choice([-1, 1]) * dice.money(50_000, 200_000)
    cells: Cells = {
        "kind": kind,
        "par": notional,
        "book_value": round(notional * dice.choice([0, dice.uniform(0, 0.02)]), 2),
        "coupon": dice.rate(0.02, 0.06),
        "maturity_date": plan.day(dice.randint(6, 130)),
    }
    options = {
        "reference_years": dice.choice([0.5, 4, 10]),
        "margin": dice.rate(-0.002, 0.005),
        "payments_a_year": dice.choice([1, 2, 12]),
        "current_rate": dice.rate(0.01, 0.06),
        "market_value": dice.money(-3_000, 3_000),
    }
    return cells | dice.some(options, 0.5), []


def cash(plan: Plan) -> Drawn:
    return {"kind": "cash", "book_value": plan.dice.money(5_000, 60_000)}, []


MAKERS = {
    "callable": callable_bond,
    "sinking_fund": sinking_fund,
    "preferred": preferred_stock,
    "floater": floater,
    "home_loan": home_loan,
    "commercial": commercial_loan,
    "equity": equity,
    "policy_loan": policy_loan,
    "derivative": derivative,
    "cash": cash,
}


def random_holdings(plan: Plan) -> tuple[list[Cells], list[Cells]]:
    """The holdings and their schedules."""
    dice = plan.dice
    makers = [maker for feature, maker in MAKERS.items() if feature in plan.features] or [bond]
    holdings: list[Cells] = []
    schedules: list[Cells] = []
    for portfolio in plan.portfolios:
        for maker in [bond, *dice.choices(makers, k=dice.randint(1, 4))]:
            cells, rows = maker(plan)
            name: Cells = {"asset_id": f"A{len(holdings) + 1}"}
            if plan.uses("sale_order", 0.3):
                cells["sale_order"] = dice.randint(1, 3)
            if plan.uses("sale_order", 0.15):
                cells["for_sale"] = "no"
            holdings.append(name | {"portfolio": portfolio} | cells)
            schedules += [name | row for row in rows]
    return holdings, schedules


def reinvestment(plan: Plan) -> list[Toml]:
    dice = plan.dice
    shares = dice.choice([[1.0], [1.0], [0.25, 0.75], [0.6, 0.4], []])
    return [
        {"share": share, "rating": dice.choice([*RATINGS]), "years": dice.choice([1, 2, 4, 7, 12])}
        | dice.some({"spread": dice.rate(0, 0.02)}, 0.3)
        for share in shares
    ]


def random_management(plan: Plan, holdings: list[Cells]) -> Toml:
    dice = plan.dice
    written = [str(row["kind"]) for row in holdings if row["kind"] != "cash"]
    kinds = sorted({SYNONYMS.get(kind, kind) for kind in written})
    terms: Toml = {"reinvestment": reinvestment(plan)}
    terms |= dice.some({"shortfall": "borrow"}, 0.25)
    terms |= dice.some(
        {"borrowing_spread": dice.rate(0, 0.03), "investment_expense": dice.rate(0, 0.003)}
    )
    for key in ("default_costs", "current_spreads", "long_term_spreads"):
        terms |= dice.some({key: {x: dice.rate(0, 0.02) for x in ("A", "Baa2", "Ba1")}}, 0.2)
    if plan.uses("home_loan"):
        prepayment = {
            "base": dice.rate(0.03, 0.12),
            "slope": dice.rate(0, 20),
            "spread": dice.rate(0, 0.02),
            "least": dice.rate(0, 0.03),
            "most": dice.rate(0.2, 0.7),
        }
        terms["prepayment"] = dice.some(prepayment)
    if plan.uses("callable"):
        terms |= dice.some(
            {"call_volatility": dice.charge(0.015, 0.03), "call_reversion": dice.charge(0.1, 0.2)}
        )
    if "equity" in plan.features:
        terms["returns"] = {kind: dice.choice(["us", dice.rate(0, 0.09)]) for kind in EQUITY}
    if plan.uses("sale_order"):
        terms["sale_order"] = dice.some({x: dice.randint(1, 3) for x in [*kinds, "purchases"]})
        terms["not_for_sale"] = [kind for kind in kinds if dice.chance(0.15)]
    if plan.uses("own_values"):
        terms["with_accrued_interest"] = [
            x for x in ("book_value", "market_value") if dice.chance(0.7)
        ]
    return terms
