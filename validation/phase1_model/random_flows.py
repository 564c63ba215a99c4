"""Random imported assets, each with its own file of cash flows."""

from .imported import IMPORTED
from .random_plan import Cells, Plan

OPTIONAL = (
    "amortization",
    "gains",
    "losses",
    "accrued_interest",
    "book_yield",
    "years_to_maturity",
)


def random_path(plan: Plan, book: float, columns: list[str], opening: Cells) -> list[Cells]:
    """It ends at the horizon or later, unless it is repaid."""
    dice = plan.dice
    maturity = dice.randint(14, 12 * plan.years + 40)
    rows: list[Cells] = []
    for month in range(1, min(maturity, 12 * plan.years + 20) + 1):
        drawn = {
            "amortization": dice.money(-0.0005 * book, 0.0005 * book),
            "gains": dice.money(-0.003 * book, 0.003 * book) if dice.chance(0.2) else 0.0,
            "losses": dice.money(0, 0.005 * book) if dice.chance(0.1) else 0.0,
        }
        changes = {column: amount for column, amount in drawn.items() if column in columns}
        book += sum(-x if column == "losses" else x for column, x in changes.items())
        principal = round(book, 2) if month == maturity else dice.money(0, 0.02 * book)
        interest = dice.money(0.002 * book, 0.007 * book)
        book = abs(round(book - principal, 2))
        values = {
            "market_value": dice.money(0.93 * book, 1.05 * book),
            "accrued_interest": dice.money(0, 0.004 * book),
            "book_yield": dice.rate(0.03, 0.07),
            "years_to_maturity": round((maturity - month) / 12, 3),
        }
        row: Cells = {
            "month": month,
            "principal": principal,
            "interest": interest,
            "book_value": book,
        }
        rows.append(
            row | changes | {column: x for column, x in values.items() if column in columns}
        )
    if not opening:
        return rows
    return [dict.fromkeys(rows[0], 0) | {k: x for k, x in opening.items() if k in rows[0]}, *rows]


def random_import(plan: Plan, name: str, portfolio: str) -> tuple[list[Cells], list[Cells]]:
    """The holdings, and the flows that they share."""
    dice = plan.dice
    books = [dice.money(50_000, 200_000) for _ in range(dice.randint(1, 2))]
    kind, book = dice.choice(IMPORTED), round(sum(books), 2)
    holdings: list[Cells] = [
        {"asset_id": name, "portfolio": portfolio, "kind": kind, "book_value": amount}
        | {"market_value": dice.money(0.95 * amount, 1.05 * amount)}
        | ({"asset_id": f"{name}-{k}", "flows_id": name} if len(books) > 1 else {})
        for k, amount in enumerate(books)
    ]
    is_fixed = dice.chance(0.4)
    columns = [column for column in OPTIONAL if dice.chance(0.5)]
    columns += ["market_value"] * (not is_fixed or dice.chance(0.3))
    opening: Cells = {}
    if "accrued_interest" in columns or dice.chance(0.3):
        opening = {
            "book_value": book,
            "market_value": dice.money(0.95 * book, 1.05 * book),
            "accrued_interest": dice.money(0, 0.004 * book),
            "years_to_maturity": dice.rate(1, 10),
            "book_yield": dice.rate(0.03, 0.07),
        }
    labels: list[Cells] = [{}] if is_fixed else [{"scenario": number} for number in plan.scenarios]
    rows = [
        label | row | {"asset_id": name}
        for label in labels
        for row in random_path(plan, book, columns, opening)
    ]
    if dice.chance(0.3):
        for row in rows:
            row["date"] = plan.day(int(str(row.pop("month"))))
    if dice.chance(0.3):
        dice.shuffle(rows)
    return holdings, rows
