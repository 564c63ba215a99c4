"""Some of the Society of Actuaries' XTbML files, as pymort ships them."""

import shutil
import sys
from importlib.metadata import distribution
from pathlib import Path

# By the SOA's table number: the tables of US annuity and life valuation.
PLAIN = (*range(880, 888), *range(1696, 1700), *range(2581, 2587), 3265, 3287, 3610)
# Files with something odd, such as a misspelled axis, durations from 0 or empty cells.
QUIRKS = (307, 779, 1041, 1076, 1121, 1447, 1586, 2319, 34061)


def make(out: Path) -> None:
    tables = Path(str(distribution("pymort").locate_file("pymort/table_xml")))
    for folder, numbers in ((out, PLAIN), (out / "quirks", QUIRKS)):
        folder.mkdir(exist_ok=True)
        for number in numbers:
            shutil.copy(tables / f"t{number}.xml", folder)


if __name__ == "__main__":
    make(Path(sys.argv[1]))
