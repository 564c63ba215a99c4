"""Assets whose cash flows were projected elsewhere."""

from statistics import fmean

from .curves import Scenario, growth, solve_falling
from .holding import Holding, Receipts
from .valuation import Row, Valuation, number

IMPORTED = ("abs", "clo", "cmo", "imported")


def flows_of(valuation: Valuation, name: str) -> dict[str, dict[int, Row]]:
    """By scenario, which is blank in a fixed schedule, and month."""
    files = valuation.asset_terms["cash_flows"]
    flows: dict[str, dict[int, Row]] = {}
    for file in [files] if isinstance(files, str) else files:
        for row in valuation.rows_by(file, "asset_id")[name]:
            month = valuation.month(row["date"]) if "date" in row else int(row["month"])
            flows.setdefault(row.get("scenario", ""), {})[month] = row
    return flows


class Path:
    """One scenario's rows. Months past the last have nothing."""

    def __init__(self, rows: dict[int, Row], opening_book: float) -> None:
        self.rows = rows
        self.opening_book = opening_book
        self.last = max(rows)

    def amount(self, month: int, *columns: str) -> float:
        return sum(number(self.rows.get(month, {}), column, 0.0) for column in columns)

    def book(self, month: int) -> float:
        clean = self.amount(month, "book_value") if month else self.opening_book
        return clean + self.amount(month, "accrued_interest")

    def cash(self, month: int) -> float:
        return self.amount(month, "principal", "interest")

    def income_and_book(self, months: range) -> tuple[float, float]:
        change = self.book(months[-1]) - self.book(months[0] - 1)
        income = change + sum(self.cash(m) - self.amount(m, "gains") for m in months)
        return income, sum(self.book(m - 1) for m in months)

    def monthly_yield(self, month: int, otherwise: float) -> float:
        row = self.rows[month]
        return growth(float(row["book_yield"]), 1) - 1 if "book_yield" in row else otherwise

    def term(self, month: int) -> float:
        if "years_to_maturity" in self.rows[1]:
            if month not in self.rows:
                return 1 + self.term(1) * self.book(1) / self.book(0)
            return 12 * self.amount(month, "years_to_maturity")
        return sum(self.book(m) for m in range(month, self.last + 1)) / self.book(month)

    def payments_after(self, month: int) -> list[float]:
        return [*(self.cash(m) for m in range(month + 1, self.last + 1)), self.book(self.last)]


class Imported(Holding):
    """The holdings that share one set of flows."""

    def __init__(self, valuation: Valuation, group: list[Row], scenario: Scenario) -> None:
        book = sum(float(row["book_value"]) for row in group)
        flows = flows_of(valuation, group[0].get("flows_id", group[0]["asset_id"]))
        paths = {label: Path(rows, book) for label, rows in flows.items()}
        self.path = path = paths.get(str(scenario.number)) or paths[""]
        self.book = path.book(0)
        stated = sum(number(row, "market_value", float(row["book_value"])) for row in group)
        clean = number(path.rows.get(0, {}), "market_value", stated)
        self.opening_value = clean + path.amount(0, "accrued_interest")
        self.spread = None
        if "market_value" not in path.rows[1]:
            payments, curve = path.payments_after(0), scenario.curves[0]
            self.spread = solve_falling(lambda x: curve.value(payments, x), self.opening_value)
        totals = [each.income_and_book(range(1, 13)) for each in paths.values()]
        mean_yield = sum(income for income, _ in totals) / sum(book for _, book in totals)
        yields = [each.monthly_yield(min(each.rows), mean_yield) for each in paths.values()]
        self.opening_income = self.book * fmean(yields)

    def step(self, month: int, scenario: Scenario) -> Receipts:
        path = self.path
        income, opening = path.income_and_book(range(month, month + 1))
        earned, invested = path.income_and_book(range(max(month - 11, 1), month + 1))
        in_yield = opening * path.monthly_yield(month, earned / invested)
        self.book = path.book(month)
        return Receipts(path.cash(month), path.amount(month, "gains"), income - in_yield)

    def market_value(self, month: int, scenario: Scenario) -> float:
        if month == 0:
            return self.opening_value
        if self.spread is None:
            return self.path.amount(month, "market_value", "accrued_interest")
        return scenario.curves[month].value(self.path.payments_after(month), self.spread)

    def term(self, month: int) -> float:
        return self.path.term(month)
