"""Projects a portfolio's liabilities with its account."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields

from .account import Account
from .contracts import Contract, Liability, Outgo
from .curves import Scenario
from .deferred import DeferredAnnuity
from .deposits import KnownPayments, deposit
from .life import LifePolicy
from .payouts import PayoutAnnuity
from .valuation import Valuation, number

# A row of c3p1_by_year.csv.
Year = dict[str, float]

OUTGO = [field.name for field in fields(Outgo)]
KINDS: dict[str, Callable[[Contract], Liability]] = {
    "deferred": DeferredAnnuity,
    "life": LifePolicy,
    "payout": PayoutAnnuity,
    "deposit": deposit,
}


@dataclass(frozen=True)
class Line:
    """A liability, and how many of it the company bears after reinsurance."""

    liability: Liability
    benefits: float = 1.0
    expenses: float = 1.0


def contract_line(contract: Contract) -> Line:
    name, count = contract.row["product"], number(contract.row, "count", 1.0)
    treaties = contract.valuation.terms.get("reinsurance", [])
    treaties = [treaty for treaty in treaties if name in treaty.get("products", [name])]
    ceded = sum(treaty["share"] for treaty in treaties)
    repaid = sum(treaty["share"] * treaty.get("expense_allowance", 1.0) for treaty in treaties)
    liability = KINDS[contract.product["kind"]](contract)
    return Line(liability, count * (1 - ceded), count * (1 - repaid))


def read_lines(valuation: Valuation) -> dict[str, list[Line]]:
    """By portfolio."""
    lines = defaultdict(list)
    for row in valuation.rows(valuation.terms.get("inforce", {}).get("file")):
        contract = Contract(valuation, row)
        lines[contract.portfolio].append(contract_line(contract))
    terms = valuation.terms.get("cash_flows", {})
    for row in valuation.rows(terms.get("file")):
        payments = {valuation.month(row["date"]): float(row["amount"])}
        flow = KnownPayments(payments, terms["valuation_rate"])
        lines[row.get("portfolio", "all")].append(Line(flow))
    return lines


def reserves_of(lines: list[Line], month: int) -> float:
    return sum(line.benefits * line.liability.reserve(month) for line in lines)


def accounts(account: Account, reserves: float, month: int) -> Year:
    return {
        "surplus": account.assets - reserves - account.maintenance.balance,
        "assets": account.assets,
        "reserves": reserves,
        "interest_maintenance_reserve": account.maintenance.balance,
        "portfolio_yield": account.portfolio_yield,
        "market_value": account.market_value(month),
        "sales": account.sales,
        "purchases": account.purchases,
        "borrowing": account.borrowing,
    }


def project(valuation: Valuation, name: str, lines: list[Line], scenario: Scenario) -> list[Year]:
    """From year 0."""
    reserves = reserves_of(lines, 0)
    account = Account(valuation, name, scenario, reserves)
    years = [accounts(account, reserves, 0)]
    for end in range(12, valuation.months + 1, 12):
        outgo = dict.fromkeys(OUTGO, 0.0)
        for month in range(end - 11, end + 1):
            paid = 0.0
            for line in lines:
                curve = scenario.curves[month - 1]
                each = line.liability.step(month, curve, account.portfolio_yield)
                for column, amount in asdict(each).items():
                    net = amount * (line.expenses if column == "expenses" else line.benefits)
                    outgo[column] += net
                    paid += net
            account.step(month, paid)
        reserves = reserves_of(lines, end)
        # Income and realized gains are all that move assets less reserves.
        taxable = account.assets - reserves - (years[-1]["assets"] - years[-1]["reserves"])
        account.cash -= valuation.tax_rate * taxable
        if end == valuation.months:
            account.maintenance.release_losses()
        years.append(accounts(account, reserves, end) | outgo)
    return years
