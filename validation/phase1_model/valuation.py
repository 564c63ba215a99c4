"""A valuation file and its tables. Every date becomes a projection month."""

import tomllib
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from read_case import read_rows

Toml = dict[str, Any]
Row = dict[str, str]


def months_between(first: date, second: date) -> int:
    return 12 * (second.year - first.year) + second.month - first.month


def number(row: Row, column: str, default: float) -> float:
    return float(row.get(column, default))


@dataclass(frozen=True)
class Valuation:
    folder: Path
    toml: Toml

    @classmethod
    def read(cls, path: Path) -> "Valuation":
        return cls(path.parent, tomllib.loads(path.read_text("utf-8")))

    @property
    def terms(self) -> Toml:
        return dict(self.toml["c3p1"])

    @property
    def asset_terms(self) -> Toml:
        return dict(self.toml["c3p1"]["assets"])

    @property
    def months(self) -> int:
        return 12 * int(self.toml["horizon_years"])

    @property
    def tax_rate(self) -> float:
        return float(self.toml.get("tax_rate", 0.21))

    def month(self, day: str) -> int:
        return months_between(self.toml["valuation_date"], date.fromisoformat(day))

    def calendar_year(self, month: int) -> int:
        start: date = self.toml["valuation_date"]
        return start.year + (start.month - 1 + month) // 12

    def rows(self, name: str | None) -> list[Row]:
        return read_rows(self.folder / name) if name else []

    def rows_by(self, name: str | None, column: str) -> dict[str, list[Row]]:
        groups = defaultdict(list)
        for row in self.rows(name):
            groups[row[column]].append(row)
        return groups
