"""Prints the steps a second of two of lifelib's models. Loading them is not timed."""

import json
import tempfile
import time
from pathlib import Path

import lifelib
import modelx


def rate(space: modelx.core.space.BaseSpace) -> float:
    """Counts every row for every month, matured or not, which favors lifelib."""
    start = time.process_time()
    rows = len(space.result_pv())
    return float(rows * space.max_proj_len() / (time.process_time() - start))


with tempfile.TemporaryDirectory() as scratch:
    for library in ("savings", "appliedlife"):
        lifelib.create(library, str(Path(scratch) / library))
    cash_value = modelx.read_model(Path(scratch) / "savings" / "CashValue_ME_EX4")
    integrated = modelx.read_model(Path(scratch) / "appliedlife" / "IntegratedLife")
    integrated.Scenarios.scen_size.formula = "lambda: 1000"
    # The first run reads the tables and makes the scenarios.
    space = integrated.Run[2].GMXB
    space.result_pv()
    space.clear_all()
    print(
        json.dumps({"CashValue_ME_EX4": rate(cash_value.Projection), "IntegratedLife": rate(space)})
    )
