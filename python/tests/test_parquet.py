"""Parquet files as Arrow and polars write them, through the command."""

import random
from decimal import Decimal
from pathlib import Path

import c3_engine
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest
from conftest import command, edit, printed


def table(**types):
    columns = pyarrow.csv.read_csv("inforce.csv").to_pydict()
    for name, kind in types.items():
        if pa.types.is_decimal(kind):
            columns[name] = [None if cell is None else Decimal(str(cell)) for cell in columns[name]]
        columns[name] = pa.array(columns[name]).cast(kind)
    return pa.table(columns)


def write(rows, **options):
    pq.write_table(rows, "inforce.parquet", **options)


def decimals():
    wide, narrow = pa.decimal128(38, 20), pa.decimal128(9, 2)
    return table(premium=wide, death_base=narrow, living_base=pa.decimal128(18, 6))


WRITERS = {
    **{
        codec: lambda codec=codec: write(table(), compression=codec)
        for codec in ("none", "snappy", "gzip", "zstd", "lz4", "brotli")
    },
    "small groups": lambda: write(table(), row_group_size=7, data_page_version="2.0"),
    "decimals": lambda: write(decimals()),
    "decimals as integers": lambda: write(decimals(), store_decimal_as_integer=True),
    "narrow types": lambda: write(table(issue_age=pa.uint8(), premium=pa.float32())),
    "timestamps": lambda: write(table(issue_date=pa.timestamp("ms"))),
    "spark's timestamps": lambda: write(
        table(issue_date=pa.timestamp("ns")), use_deprecated_int96_timestamps=True
    ),
    "pandas": lambda: (
        table().to_pandas().set_axis(range(200, 0, -1)).to_parquet("inforce.parquet", index=True)
    ),
    "polars": lambda: pl.from_arrow(table()).write_parquet("inforce.parquet"),
}


@pytest.fixture
def expected(desk):
    summary = printed("run", "valuation.toml")
    edit("valuation.toml", "inforce.csv", "inforce.parquet")
    return summary


@pytest.mark.parametrize("name", WRITERS)
def test_parquet_gives_the_bits_of_csv(expected, name):
    WRITERS[name]()
    assert printed("run", "valuation.toml") == expected


def test_units_codes_and_a_date_format_apply_to_typed_columns(expected):
    rows = table()
    codes = pa.array([1.0 if sex == "M" else 2.0 for sex in rows["sex"].to_pylist()])
    cents = pa.array([100.0 * premium for premium in rows["premium"].to_pylist()])
    write(rows.drop(["sex", "premium"]).append_column("sex", codes).append_column("premium", cents))
    keys = "values.sex = { 1 = 'M', 2 = 'F' }\nunits.premium = 'percent'\ndate_format = '%d/%m/%Y'"
    edit("valuation.toml", "[inforce]", f"[inforce]\n{keys}\ndecimal = 'comma'")
    assert printed("run", "valuation.toml") == expected


def test_a_large_file_is_the_same_on_any_threads(desk):
    command("sample", "valuation.toml", "--contracts", "40000", "--out", "inforce.csv")
    totals = printed("check", "valuation.toml")["totals"]
    write(table(), row_group_size=9001)
    assert Path("inforce.parquet").stat().st_size > 1 << 20
    edit("valuation.toml", "inforce.csv", "inforce.parquet")
    for threads in "135":
        assert printed("check", "valuation.toml", "--threads", threads)["totals"] == totals


def test_scenarios_and_mortality_are_read_from_parquet(desk):
    command("scenarios", "generate", "valuation.toml", "--out", "s.csv")
    command("table", "2012-iam-basic", "--out", "q.csv")
    edit("valuation.toml", 'model = "airg"', 'files = "s.csv"')
    edit("valuation.toml", "count = 12", "")
    edit("valuation.toml", 'table = "2012-iam-basic"', 'table = "q.csv"')
    expected = printed("run", "valuation.toml")["vm21"]
    for name in "sq":
        frame = pd.read_csv(f"{name}.csv", comment="#")
        frame.to_parquet(f"{name}.parquet")
        edit("valuation.toml", f'"{name}.csv"', f'"{name}.parquet"')
    assert printed("run", "valuation.toml")["vm21"] == expected


def test_result_tables_are_written_as_parquet_too(desk):
    printed("run", "valuation.toml", "--parquet")
    for name in ("by_scenario", "by_year", "by_contract"):
        stored = pd.read_csv(f"results/{name}.csv")
        found = pd.read_parquet(f"results/{name}.parquet")
        pd.testing.assert_frame_equal(found, stored, False, check_exact=True)
    assert pq.read_schema("results/by_year.parquet").field("year").type == pa.int64()
    assert command("verify", "results").returncode == 0
    assert printed("cte", "results/by_scenario.parquet", "--column", "vm21")
    printed("run", "valuation.toml")
    assert not list(Path("results").glob("*.parquet"))


def replaced(name, cells):
    return table().drop([name]).append_column(name, cells)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (lambda: replaced("premium", pa.array([[1.0]] * 200)), "column premium: `a nested value`"),
        (lambda: replaced("issue_age", pa.array([60.5] * 200)), "60.5 is not a whole number"),
        (lambda: replaced("sex", pa.nulls(200)), "line 2, column sex: the cell is blank"),
        (lambda: replaced("sex", pa.array(["M" * 2**21] + ["M"] * 199)), "limit of 1 MB"),
        (
            lambda: replaced("issue_date", pa.array([1590962400] * 200, pa.timestamp("s", "CET"))),
            "whose local day is unknown",
        ),
        (lambda: pa.table({f"c{n}": [1] for n in range(16385)}), "from 1 to 16384 columns"),
    ],
)
def test_bad_cells_and_the_limits(expected, rows, message):
    write(rows())
    done = command("check", "valuation.toml")
    assert done.returncode == 2 and message in done.stderr


def test_a_damaged_file_is_refused_and_nothing_panics(expected, capfd):
    write(table().slice(0, 20), compression="none")
    sound, dice, refused = Path("inforce.parquet").read_bytes(), random.Random(1), 0
    for _ in range(400):
        damaged = bytearray(sound)
        for _ in range(dice.randint(1, 4)):
            damaged[dice.randrange(5, len(sound))] = dice.choice([0, 255, dice.randrange(256)])
        Path("inforce.parquet").write_bytes(damaged)
        try:
            c3_engine.check("valuation.toml")
        except c3_engine.InputError:
            refused += 1
    assert refused > 100 and "panicked" not in capfd.readouterr().err
    Path("inforce.parquet").write_bytes(sound[:-100])
    assert "damaged, cut off" in command("check", "valuation.toml").stderr
