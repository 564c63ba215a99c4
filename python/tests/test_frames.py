"""Dicts and frames give the program's bits, and its faults."""

import datetime
import pickle
import tomllib
from decimal import Decimal
from pathlib import Path

import c3_engine
import numpy as np
import pandas as pd
import polars as pl
import pyarrow.csv
import pytest
from conftest import printed


def frame():
    return pd.read_csv("inforce.csv")


def dates():
    return pd.to_datetime(frame()["issue_date"])


FRAMES = {
    "as read": frame,
    "categories": lambda: frame().astype({"product": "category", "issue_age": "category"}),
    "datetimes": lambda: frame().assign(issue_date=dates() + pd.Timedelta(hours=17)),
    "time zones": lambda: frame().assign(issue_date=dates().dt.tz_localize("Asia/Tokyo")),
    "date objects": lambda: frame().assign(issue_date=dates().dt.date),
    "periods": lambda: frame().assign(issue_date=dates().dt.to_period("D")),
    "nullable": lambda: frame().convert_dtypes(),
    "arrow types": lambda: frame().convert_dtypes(dtype_backend="pyarrow"),
    "all text": lambda: pd.read_csv("inforce.csv", dtype=str),
    "mixed cells": lambda: frame().assign(
        issue_age=[str(age) if age % 2 else age for age in frame()["issue_age"]]
    ),
    "decimals": lambda: frame().assign(premium=[Decimal(str(x)) for x in frame()["premium"]]),
    "named index": lambda: frame().set_index(["contract_id", "product"]),
    "index and column": lambda: frame().set_index("contract_id", drop=False),
    "odd columns": lambda: frame().assign(notes=[{}] * 200).astype({"issue_age": "float16"}),
    "repeated index": lambda: frame().set_axis([7] * 200),
    "polars": lambda: pl.read_csv("inforce.csv", try_parse_dates=True, infer_schema_length=None),
    "polars categories": lambda: pl.from_pandas(frame()).cast({"product": pl.Categorical}).lazy(),
    "arrow": lambda: pyarrow.csv.read_csv("inforce.csv"),
}


@pytest.mark.parametrize("name", FRAMES)
def test_a_frame_gives_the_programs_bits(desk, name):
    expected, inforce = printed("run", "valuation.toml"), FRAMES[name]()
    Path("inforce.csv").unlink()
    found = c3_engine.run("valuation.toml", inforce).summary
    if name == "odd columns":
        assert "not used: notes" in found["warnings"].pop(0)["message"]
    assert found == expected


@pytest.mark.parametrize("kind", [np.array, pd.Series, pl.Series, tuple])
def test_a_series_with_no_index_of_its_own_is_a_list(desk, kind):
    def reserve(lapse):
        result = c3_engine.run("valuation.toml", changes={"assumptions.lapse": lapse})
        return result.figure("vm21.cte.value")

    assert reserve(kind([0.5, 0.4, 0.01])) == reserve([0.5, 0.4, 0.01])


def test_a_dict_gives_the_programs_files_and_writes_nothing_else(desk, monkeypatch):
    printed("run", "valuation.toml", "--out", "theirs")
    keys = tomllib.loads(Path("valuation.toml").read_text())
    keys["inforce"], keys["tax_rate"] = frame(), np.float32(0.21)
    keys["assumptions"]["lapse"] = np.array(keys["assumptions"]["lapse"])
    glwb = keys["products"]["lifetime_income"]["living_benefit"]
    glwb["withdrawal_rates"] = pd.Series(glwb["withdrawal_rates"]).rename(int)
    monkeypatch.setenv("TMPDIR", str(desk / "absent"))
    before = set(desk.rglob("*"))
    result = c3_engine.run(keys)
    assert set(desk.rglob("*")) == before
    result.write("ours")
    for name in ["summary.json", *(f"{table}.csv" for table in result.table_names)]:
        assert Path("ours", name).read_bytes() == Path("theirs", name).read_bytes()
    for name in result.table_names:
        stored = pd.read_csv(f"theirs/{name}.csv")
        pd.testing.assert_frame_equal(result.table(name), stored, False, check_exact=True)


@pytest.mark.parametrize("kind", ["int64", "float64", "uint64"])
def test_whole_numbers_are_identifiers(desk, kind):
    inforce = frame().assign(contract_id=np.arange(9_000_000_001, 9_000_000_201).astype(kind))
    ids = c3_engine.run("valuation.toml", inforce).table("by_contract")["contract_id"]
    assert list(ids[:2]) == ["9000000001", "9000000002"]


def test_arrays_and_a_frame_of_scenarios_give_the_generators_figures(desk):
    expected = printed("run", "valuation.toml")["vm21"]["reserve"]
    scenarios = c3_engine.generate_scenarios("valuation.toml")
    assert scenarios.values.shape == (12, 601, len(scenarios.series))
    rows = pd.MultiIndex.from_product([range(1, 13), range(601)], names=["scenario", "month"])
    forms = [
        scenarios,
        {name: scenarios[name] for name in scenarios.series},
        c3_engine.Scenarios(np.asfortranarray(scenarios.values), scenarios.series),
        pd.DataFrame(scenarios.values.reshape(len(rows), -1), rows, scenarios.series),
    ]
    for form in forms:
        assert c3_engine.run("valuation.toml", scenarios=form).figure("vm21.reserve") == expected
    values = scenarios.values.copy()
    values[2, 5, scenarios.series.index("us")] = np.nan
    with pytest.raises(c3_engine.InputError, match="scenario 3"):
        c3_engine.check("valuation.toml", scenarios=c3_engine.Scenarios(values, scenarios.series))
    with pytest.raises(c3_engine.InputError, match="series' names"):
        c3_engine.check("valuation.toml", scenarios=values)


def test_phase_one_takes_a_frame_for_each_of_its_tables(example):
    example("phase1")
    small = {"scenarios.count": 3, "sensitivities": None}
    expected = c3_engine.run("valuation.toml", changes=small)
    names = {"file": "holdings", "schedules": "schedules", "cash_flows": "asset_flows"}
    frames = {f"c3p1.assets.{key}": pd.read_csv(f"{name}.csv") for key, name in names.items()}
    inforce = frame()
    for name in [*names.values(), "inforce"]:
        Path(f"{name}.csv").unlink()
    found = c3_engine.run("valuation.toml", inforce, changes=small | frames)
    assert found.table("c3p1_by_year").equals(expected.table("c3p1_by_year"))


def test_one_error_has_every_fault_with_its_place(desk):
    inforce = frame().astype({"premium": float, "issue_age": float})
    inforce.loc[3, "premium"], inforce.loc[5, "issue_age"] = np.inf, np.nan
    inforce.loc[9, "contract_id"] = inforce.loc[0, "contract_id"]
    with pytest.raises(c3_engine.InputError) as raised:
        c3_engine.run("valuation.toml", inforce, changes={"tax_rate": 21})
    faults = pickle.loads(pickle.dumps(raised.value)).faults
    assert {(one.frame, one.row, one.column, one.key) for one in faults} == {
        (None, None, None, "tax_rate"),
        ("inforce.file", 3, "premium", None),
        ("inforce.file", 5, "issue_age", None),
        ("inforce.file", 9, "contract_id", None),
    }
    assert "row 9, column contract_id: `VA0000001` is a duplicate of row 0" in str(raised.value)

    inforce.to_csv("inforce.csv", index=False)
    with pytest.raises(c3_engine.InputError) as raised:
        c3_engine.check("valuation.toml")
    assert ("inforce.csv", 5) in [(one.file, one.line) for one in raised.value.faults]


@pytest.mark.parametrize("value", [float("nan"), object(), {1, 2}, datetime.time(3)])
def test_a_value_that_no_file_could_have_is_refused_by_its_key(desk, value):
    with pytest.raises(c3_engine.InputError) as raised:
        c3_engine.check("valuation.toml", changes={"assumptions": {"lapse": [0.1, value]}})
    assert raised.value.faults[0].key == "assumptions.lapse.1"
