"""lifelib's CashValue_ME_EX1: a maturity guarantee on the first of its own random paths."""

import sys
from pathlib import Path

import modelx

from reference_data.lifelib_files import LIBRARIES
from reference_data.sheets import write_rows

PATHS, MONTHS = 200, 121


def make(out: Path) -> None:
    model = modelx.read_model(LIBRARIES / "savings" / "CashValue_ME_EX1").Projection
    # Paths are drawn one after another, so these are the first of its usual 10,000.
    model.scen_size = PATHS
    returns, claims = model.inv_return_table(), model.pv_claims_over_av("MATURITY")
    write_rows(
        out / f"returns_{PATHS}x{MONTHS}.csv",
        (
            {"scen_id": path} | {str(t): returns[path, t] for t in range(MONTHS)}
            for path in range(1, PATHS + 1)
        ),
    )
    write_rows(
        out / "ex1_expected.csv",
        ({"scen_id": path, "pv_gmab": claim} for path, claim in enumerate(claims, 1)),
    )


if __name__ == "__main__":
    make(Path(sys.argv[1]))
