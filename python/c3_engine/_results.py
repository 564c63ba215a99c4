"""What the engine gives back."""

from __future__ import annotations

import html
import json
import os
from typing import TYPE_CHECKING, Any

from . import _native
from ._faults import ValuationWarning, translated, warning
from ._frames import from_parquet

if TYPE_CHECKING:
    import pandas


class Findings:
    """A summary and some tables. Printed, it is what the command shows."""

    def __init__(self, output: _native.Output) -> None:
        self._output = output
        self.summary: dict[str, Any] = json.loads(output.summary)
        """What the command prints with `--json`."""

    @property
    def warnings(self) -> list[ValuationWarning]:
        """What a reader must know before relying on the figures."""
        return [warning(one["message"], one["code"]) for one in self.summary["warnings"]]

    @property
    def table_names(self) -> list[str]:
        """The names that `table` takes."""
        return self._output.table_names()

    def figure(self, path: str) -> float:
        """A number of the summary by its dotted path, such as `vm21.reserve`."""
        found: Any = self.summary
        parts = path.split(".")
        while parts and isinstance(found, dict | list):
            choices = found if isinstance(found, dict) else {str(n): v for n, v in enumerate(found)}
            # A sensitivity test's figures have dots in their names.
            name = ".".join(parts) if ".".join(parts) in choices else parts[0]
            if name not in choices:
                raise KeyError(f"{path}: there is no `{name}`; there are {', '.join(choices)}")
            found, parts = choices[name], parts[name.count(".") + 1 :]
        if parts or isinstance(found, bool) or not isinstance(found, int | float):
            raise KeyError(f"{path} is not a number")
        return float(found)

    def table(self, name: str) -> pandas.DataFrame:
        """One table as a new pandas frame, by its file's name without `.csv`."""
        if name not in self.table_names:
            raise KeyError(f"there is no table {name!r}; there are {self.table_names}")
        with translated():
            return from_parquet(self._output.table(name))

    def __repr__(self) -> str:
        return self._output.text.rstrip()

    def _repr_html_(self) -> str:
        doubts = "".join(f"<li>{html.escape(str(one))}</li>" for one in self.warnings)
        folded = f"<details><summary>{len(self.warnings)} warning(s)</summary><ul>{doubts}</ul>"
        return f"<pre>{html.escape(repr(self))}</pre>" + (f"{folded}</details>" if doubts else "")


class Result(Findings):
    """The results of a valuation, or of an RBC ratio."""

    def write(self, folder: str | os.PathLike[str], *, parquet: bool = False) -> None:
        """Writes the command's result folder. With `parquet`, a valuation's tables are in both."""
        with translated():
            self._output.write(folder, parquet)


class Explanation(Findings):
    """One contract, or the whole block, under one scenario."""

    @property
    def by_month(self) -> pandas.DataFrame:
        """Every step of each month."""
        return self.table("by_month")

    def write(self, file: str | os.PathLike[str]) -> None:
        """Writes a `.xlsx` workbook with live formulas, or a `.csv` file."""
        with translated():
            self._output.write(file, False)
