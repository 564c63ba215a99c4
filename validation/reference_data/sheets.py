"""Reads and writes CSV files. The tests split lines at commas, so no cell may need quotes."""

import csv
from collections.abc import Iterable, Mapping
from pathlib import Path


def read_rows(file: Path) -> list[dict[str, str]]:
    with file.open(encoding="utf-8", newline="") as lines:
        return list(csv.DictReader(lines))


def write_text(file: Path, text: str) -> None:
    """The tests edit these files by matching line ends, so those are the same on every system."""
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text(text, encoding="utf-8", newline="\n")


def write_rows(file: Path, rows: Iterable[Mapping[str, object]]) -> None:
    """The first row's keys are the header. Numbers keep all their digits."""
    table = list(rows)
    lines = [list(table[0]), *([str(row[name]) for name in table[0]] for row in table)]
    write_text(file, "".join(",".join(line) + "\n" for line in lines))
