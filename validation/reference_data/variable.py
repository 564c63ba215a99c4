"""lifelib's VA_US_S: variable annuities with withdrawal and death benefits, on its own inputs."""

import sys
from pathlib import Path

import modelx

from reference_data.lifelib_files import US_PRODUCTS, copy_input
from reference_data.sheets import write_rows

PRODUCT = US_PRODUCTS / "variable_annuity"
# Point 6 has a fee that follows the VIX, which c3 does not model.
POINTS = (1, 2, 3, 4, 5, 7, 8, 9)
PER_CONTRACT = ("av_pp", "gwb_pp", "bb_pp", "rb_pp", "gawa_pp", "wd_pp")
COLUMNS = (*PER_CONTRACT, "glwb_payments", "pols_if", "pols_death", "lapse_rate")


def make(out: Path) -> None:
    for name in ("model_point_table", "mort_table", "return_scenario"):
        copy_input(PRODUCT / f"{name}.csv", out)
    model = modelx.read_model(PRODUCT / "VA_US_S")
    for number in POINTS:
        point = model.Projection[number]
        write_rows(
            out / f"expected_point{number}.csv",
            (
                {"t": t} | {name: getattr(point, name)(t) for name in COLUMNS}
                for t in range(point.proj_len())
            ),
        )


if __name__ == "__main__":
    make(Path(sys.argv[1]))
