"""Finds lifelib's models, and copies their input tables."""

from pathlib import Path

import lifelib

from reference_data.sheets import read_rows, write_rows

LIBRARIES = Path(lifelib.__file__).parent / "libraries"
US_PRODUCTS = LIBRARIES / "uslib" / "products"


def copy_input(file: Path, out: Path) -> None:
    """Leaves out the notes on sources, which have commas in them."""
    rows = ({k: v for k, v in row.items() if k != "provenance"} for row in read_rows(file))
    write_rows(out / f"in_{file.name}", rows)


def copy_by_sex(file: Path, column: str, to: Path) -> None:
    """Turns a row for each age and sex into a column for each sex."""
    rates = {(int(row["age"]), row["sex"]): row[column] for row in read_rows(file)}
    ages = sorted({age for age, _ in rates})
    write_rows(to, ({"age": x, "male": rates[x, "M"], "female": rates[x, "F"]} for x in ages))
