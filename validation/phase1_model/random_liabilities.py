"""Random products, each with a maker of its contracts."""

from .adjustment import adjustment_terms
from .contracts import PERIODS
from .random_plan import Cells, Plan
from .valuation import Toml

TABLES = ["2012-iam-basic", "annuity-2000", "1994-va-mgdb"]


def mortality(plan: Plan) -> Toml:
    dice = plan.dice
    bases = {}
    for key in ("mortality", "valuation_mortality"):
        bases[key] = {"table": dice.choice(TABLES)} | dice.some({"multiple": dice.rate(0.7, 1.4)})
        if plan.uses("improvement"):
            bases[key]["improvement"] = "g2"
    return bases


def lapses(plan: Plan) -> Toml:
    dice = plan.dice
    table = {"gap": [-0.02, 0.005, 0.04], "rate": [dice.rate(-0.05, 0), 0, dice.rate(0.1, 1)]}
    competitor = {"years": dice.choice([0.25, 1, 4, 10]), "spread": dice.rate(-0.005, 0.015)}
    return {
        "lapse": [dice.rate(0, 0.2) for _ in range(dice.randint(1, 9))],
        "excess_lapse": dice.choice(["none", table, table]),
        "competitor": dice.some(competitor),
    }


def charges(plan: Plan) -> list[float]:
    scale = [plan.dice.rate(0.005, 0.1) for _ in range(plan.dice.randint(1, 8))]
    return sorted(scale, reverse=True)


def adjustment(plan: Plan) -> Toml:
    dice = plan.dice
    limits = [dice.rate(0.005, 0.1), "charge", "none"]
    terms = {
        "form": dice.choice(["linear", "geometric"]),
        "follows": dice.choice(["treasury", "declared"]),
        "spread": dice.rate(0, 0.005),
        "limit": dice.choice(limits),
        "loss_limit": dice.choice([dice.rate(0.005, 0.1), "charge", "none", *["minimum_rate"] * 2]),
        "spares_free_amount": dice.chance(0.7),
    }
    return dice.some(terms)


def deferred_product(plan: Plan) -> Toml:
    dice = plan.dice
    product = mortality(plan) | lapses(plan)
    product |= {
        "minimum_rate": dice.choice([0.01, 0.03, dice.rate(0, 0.04)]),
        "crediting_spread": dice.rate(0, 0.02),
        "maturity_age": dice.randint(85, 100),
    }
    product |= dice.some(
        {
            "guarantee_years": dice.randint(1, 7),
            "renewal_years": dice.choice([1, 2, 3, 5]),
            "portfolio_weight": dice.choice([0, dice.rate(0, 1)]),
            "surrender_charges": charges(plan),
            "charges_restart": dice.chance(0.7),
            "free_withdrawal": dice.rate(0, 0.15),
            "partial_withdrawal": dice.rate(0, 0.12),
        }
    )
    rare = {
        "market_value_adjustment": dice.rate(0.005, 0.1),
        "annuitization_value": dice.rate(0.9, 1.05),
        "continuous_carvm": True,
    }
    product |= dice.some(rare, 0.3)
    if plan.uses("adjustments"):
        product["market_value_adjustment"] = adjustment(plan)
    if plan.uses("windows"):
        product |= {"free_window": "month"} | dice.some({"window_lapse": dice.rate(0, 0.7)})
    if plan.uses("windows") and product.get("charges_restart"):
        product["renewal_charges"] = charges(plan)
    if plan.uses("windows"):
        product["free_withdrawal_on"] = "anniversary"
    if plan.uses("nonforfeiture"):
        share = dice.some({"share": dice.rate(0.85, 1)})
        product["nonforfeiture"] = {"rate": dice.rate(0.01, 0.03)} | share
    if plan.uses("lapse_formulas"):
        product["lapse"] = "vm22"
    if plan.uses("lapse_formulas"):
        product["excess_lapse"] = dice.choice(["vm22", "new_york"])
    return product


def life(plan: Plan, duration: int, age: int, prefix: str = "") -> Cells:
    """A life of that age now."""
    dice = plan.dice
    cells: Cells = {f"{prefix}sex": dice.choice("MF")}
    if dice.chance(0.8):
        return cells | {f"{prefix}issue_age": age - duration // 12}
    # The age at issue is then no higher than above, on either basis.
    months = duration + 12 * (age - duration // 12) - dice.randint(0, 11)
    born = plan.day(-months)
    return cells | {f"{prefix}birth_date": born.replace(day=min(born.day, 28))}


def deferred_contract(plan: Plan, product: Toml, duration: int) -> Cells:
    dice = plan.dice
    account = dice.money(20_000, 200_000)
    cells = life(plan, duration, product["maturity_age"] - dice.randint(1, 25))
    cells |= {"account": account, "credited_rate": dice.rate(0.04, 0.06)}
    terms = adjustment_terms(product)
    if "market_value_adjustment" in product and terms.get("follows") != "declared":
        cells["reference_yield"] = dice.rate(0.01, 0.06)
    if "nonforfeiture" in product or terms.get("loss_limit") == "minimum_rate":
        cells["premium"] = round(account * dice.uniform(0.95, 1.15) / 1.025 ** (duration / 12), 2)
    if "nonforfeiture" in product:
        own = {
            "nonforfeiture_value": dice.money(0.85 * account, 1.03 * account),
            "nonforfeiture_rate": dice.rate(0.01, 0.03),
        }
        cells |= dice.some(own, 0.3)
    if plan.uses("nonforfeiture", 0.3):
        cells["minimum_rate"] = dice.rate(0, 0.04)
    return cells


def life_product(plan: Plan) -> Toml:
    return mortality(plan) | lapses(plan)


def life_contract(plan: Plan, product: Toml, duration: int) -> Cells:
    dice = plan.dice
    cells = life(plan, duration, dice.randint(40, 95))
    return cells | {"face": dice.money(50_000, 300_000), "credited_rate": dice.rate(0.02, 0.06)}


def payout_product(plan: Plan) -> Toml:
    dice = plan.dice
    product: Toml = {"lifetime": dice.chance(0.75)}
    product |= dice.some({"payment_every": dice.choice([*PERIODS]), "increase": dice.rate(0, 0.04)})
    if plan.uses("payout_forms", 0.4):
        product["in_advance"] = True
    if not product["lifetime"]:
        return product
    if plan.uses("payout_forms", 0.4):
        product["cash_refund"] = True
    elif plan.uses("payout_forms"):
        reduces_on = dice.choice(["first_death", "primary_death"])
        product |= dice.some({"survivor_share": dice.rate(0.4, 1), "reduces_on": reduces_on})
    if plan.uses("payout_forms", 0.4):
        product["certain_once_started"] = True
    return product | mortality(plan)


def payout_contract(plan: Plan, product: Toml, duration: int) -> Cells:
    dice = plan.dice
    payment = dice.money(3_000, 20_000)
    cells: Cells = {"payment": payment}
    start = 0
    if plan.uses("payout_forms", 0.4):
        start = dice.randint(1 - min(duration, 30), 50)
        cells["first_payment_date"] = plan.day(start)
    if not product["lifetime"] or (dice.chance(0.5) and not product.get("cash_refund")):
        cells["maturity_date"] = plan.day(max(start, 0) + dice.randint(12, 180))
    if not product["lifetime"]:
        return cells
    cells |= life(plan, duration, dice.randint(60, 98))
    if plan.uses("payout_forms", 0.5):
        cells |= life(plan, duration, dice.randint(60, 98), "joint_")
        if not product.get("cash_refund"):
            cells |= dice.some({"survivor_share": dice.rate(0, 1)}, 0.3)
    if product.get("cash_refund"):
        cells[dice.choice(["premium", "refund_balance"])] = dice.money(3 * payment, 18 * payment)
    return cells


def deposit_product(plan: Plan) -> Toml:
    return plan.dice.some({"interest_every": plan.dice.choice([*PERIODS])})


def deposit_contract(plan: Plan, product: Toml, duration: int) -> Cells:
    dice = plan.dice
    return {
        "balance": dice.money(50_000, 300_000),
        "credited_rate": dice.rate(0.01, 0.06),
        "maturity_date": plan.day(dice.randint(1, 150)),
    }


KINDS = {
    "deferred": (deferred_product, deferred_contract),
    "life": (life_product, life_contract),
    "payout": (payout_product, payout_contract),
    "deposit": (deposit_product, deposit_contract),
}


def random_block(plan: Plan) -> tuple[Toml, list[Cells]]:
    """The products and their contracts. Every portfolio has some."""
    dice = plan.dice
    kinds = [kind for kind in KINDS if kind in plan.features] or ["deposit"]
    products: Toml = {}
    rows: list[Cells] = []
    for portfolio in plan.portfolios + dice.choices(plan.portfolios, k=dice.randint(0, 2)):
        kind = dice.choice(kinds + ["deferred"] * ("deferred" in kinds))
        name = f"{kind}_{len(products) + 1}"
        make_product, make_contract = KINDS[kind]
        by_issue_year = {"2000": dice.rate(0.02, 0.055), "2021": dice.rate(0.02, 0.055)}
        product = {"kind": kind, "valuation_rate": by_issue_year, "portfolio": portfolio}
        expenses = {
            "expense_per_contract": dice.money(0, 200),
            "expense_inflation": dice.rate(0, 0.04),
        }
        products[name] = product | dice.some(expenses) | make_product(plan)
        for _ in range(dice.randint(1, 2)):
            duration = dice.choice([0, 12 * dice.randint(1, 7), *dice.choices(range(1, 130), k=4)])
            row: Cells = {"contract_id": f"C{len(rows) + 1}", "product": name}
            row["issue_date"] = plan.day(-duration)
            own = {"count": dice.rate(0.5, 4), "valuation_rate": dice.rate(0.02, 0.055)}
            rows.append(row | dice.some(own, 0.4) | make_contract(plan, products[name], duration))
    return products, rows
