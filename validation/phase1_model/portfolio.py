"""Turns the holdings file into a portfolio's positions."""

from collections import defaultdict
from dataclasses import dataclass

from .bonds import Bond, Floater, HomeLoan
from .curves import Scenario
from .holding import Holding
from .imported import IMPORTED, Imported
from .other_assets import DERIVATIVES, EQUITY, Derivative, Equity
from .schedule import HOME_LOANS, read_schedule
from .valuation import Row, Toml, Valuation

SYNONYMS = {"bullet": "bond", "rmbs": "pass_through"}


@dataclass
class Position:
    holding: Holding
    sale_order: int | None  # none if it is kept
    is_purchase: bool = False
    share: float = 1.0  # after scaling and sales

    @property
    def book(self) -> float:
        return self.share * self.holding.book

    @property
    def notional(self) -> float:
        return self.share * self.holding.notional


def position(assets: Toml, row: Row, holding: Holding) -> Position:
    kind = SYNONYMS.get(row["kind"], row["kind"])
    order = int(row.get("sale_order", assets.get("sale_order", {}).get(kind, 1)))
    is_kept = kind in ("policy_loan", *DERIVATIVES, *assets.get("not_for_sale", []))
    is_kept |= row.get("for_sale") == "no"
    return Position(holding, None if is_kept else order, is_purchase=kind == "purchases")


def read_holding(valuation: Valuation, row: Row, scenario: Scenario) -> Holding:
    kind, assets, curve = row["kind"], valuation.asset_terms, scenario.curves[0]
    if kind in ("policy_loan", *EQUITY):
        return Equity(valuation, row)
    if kind in DERIVATIVES:
        return Derivative(valuation, row, curve)
    extras = valuation.rows_by(assets.get("schedules"), "asset_id")[row["asset_id"]]
    model = HomeLoan if kind in HOME_LOANS else Floater if kind == "floating" else Bond
    return model(assets, row, read_schedule(valuation, row, extras), curve)


def read_portfolio(
    valuation: Valuation, name: str, scenario: Scenario
) -> tuple[list[Position], float]:
    """The positions and the cash, before scaling."""
    assets = valuation.asset_terms
    positions, cash = [], 0.0
    imported = defaultdict(list)
    for row in valuation.rows(assets["file"]):
        is_left_out = {row["kind"], row["asset_id"]} & set(assets.get("leave_out", []))
        is_written_off = float(row["book_value"]) == 0 and row["kind"] not in DERIVATIVES
        if is_left_out or is_written_off or row.get("portfolio", "all") != name:
            continue
        if row["kind"] == "cash":
            cash += float(row["book_value"])
        elif row["kind"] in IMPORTED or "flows_id" in row:
            imported[row.get("flows_id", row["asset_id"])].append(row)
        else:
            positions.append(position(assets, row, read_holding(valuation, row, scenario)))
    for group in imported.values():
        positions.append(position(assets, group[0], Imported(valuation, group, scenario)))
    return positions, cash
