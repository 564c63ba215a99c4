"""Each function gives what its command does."""

import _thread
import re
import subprocess
import sys
import threading
import time
from pathlib import Path

import c3_engine
import pandas as pd
import pytest
from conftest import ROOT, command, edit, printed


def test_a_run_of_a_file_can_be_verified_and_warns_as_python_does(desk):
    with pytest.warns(c3_engine.ValuationWarning) as caught:
        result = c3_engine.run(Path("valuation.toml"))
    assert [one.message.code for one in caught] == [w["code"] for w in result.summary["warnings"]]
    assert caught[0].filename == __file__
    result.write("results", parquet=True)
    assert command("verify", "results", "--all").returncode == 0
    with pytest.raises(KeyError, match="there is no `reserves`; there are"):
        result.figure("vm21.reserves")
    with pytest.raises(c3_engine.Error, match="cannot write") as raised:
        result.write("inforce.csv/results")
    assert not isinstance(raised.value, c3_engine.InputError)


def test_the_display_keeps_text_as_text(desk):
    tests = [{"name": "x", "lapse": 2}]
    result = c3_engine.run("valuation.toml", changes={"name": "<b>", "sensitivities": tests})
    assert "<pre>&lt;b&gt;, at 2025-12-31" in result._repr_html_()
    stressed = result.summary["sensitivities"][0]["figures"]["vm21.reserve"]
    assert result.figure("sensitivities.0.figures.vm21.reserve") == stressed


def test_check_and_explain(desk):
    assert c3_engine.check("valuation.toml").summary == printed("check", "valuation.toml")
    months = c3_engine.explain("valuation.toml", contract="VA0000002", scenario=3)
    months.write("ours.xlsx")
    for name in ("theirs.csv", "theirs.xlsx"):
        flags = ["--contract", "VA0000002", "--scenario", "3", "--out", name]
        command("explain", "valuation.toml", *flags)
    theirs = pd.read_csv("theirs.csv")
    pd.testing.assert_frame_equal(months.by_month, theirs, False, check_exact=True)
    assert Path("ours.xlsx").read_bytes() == Path("theirs.xlsx").read_bytes()
    with pytest.raises(c3_engine.InputError, match="no contract `x`"):
        c3_engine.explain("valuation.toml", contract="x")


def test_greeks(example):
    example("hedging")
    found = c3_engine.greeks("valuation.toml", paths=64, by_contract=True)
    assert found.summary == printed("greeks", "valuation.toml", "--paths", "64")
    total = found.table("by_contract")["fair_value"].sum()
    assert total == pytest.approx(found.figure("total.fair_value"), rel=1e-9)


def test_rbc(example):
    example("rbc")
    holdings = [pd.read_csv(name) for name in ("../phase1/holdings.csv", "holdings.csv")]
    found = c3_engine.rbc("rbc.toml", changes={"c1.holdings": holdings})
    assert found.figure("ratio") == printed("rbc", "rbc.toml")["ratio"]
    assert len(found.table("by_holding")) == len(pd.read_csv("rbc-results/by_holding.csv"))
    plain = c3_engine.rbc({"total_adjusted_capital": 103, "after_tax": {"c1o": 50}})
    assert plain.figure("ratio") == pytest.approx(103 / (50 * 1.03 / 2))


def test_cte():
    assert c3_engine.cte(range(1, 11), 70).value == pytest.approx(9)
    worst = c3_engine.cte([5, 1, 9, 3], 50, worse="smaller", numbers=[10, 20, 30, 40])
    assert (worst.value, worst.scenarios) == (2, {20: 0.5, 40: 0.5})
    with pytest.raises(c3_engine.InputError):
        c3_engine.cte([1, float("nan")])


def test_other_threads_go_on_a_bar_shows_and_ctrl_c_stops_the_run(desk, capsys):
    edit("valuation.toml", "count = 12", "count = 100000")
    edit("valuation.toml", "horizon_years = 50", "horizon_years = 20")
    shown = []

    def interrupt_once_the_bar_shows():
        while not re.search(r"[1-9]\d*%\|", "".join(shown)):
            shown.append(capsys.readouterr().err)
            time.sleep(0.05)
        _thread.interrupt_main()

    threading.Thread(target=interrupt_once_the_bar_shows, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        c3_engine.run("valuation.toml", progress=True)
    for thread in threading.enumerate():
        if thread.name == "c3":
            thread.join(30)
            assert not thread.is_alive()
    assert "100%|" not in "".join(shown)


def test_the_command_has_the_programs_exit_codes_and_needs_no_frames():
    assert command("--version").stdout.startswith(f"c3 {c3_engine.__version__}+")
    assert [command(*words).returncode for words in (["run", "absent.toml"], ["x"])] == [2, 2]
    code = "import sys, c3_engine.__main__; print({'pandas', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_the_manuals_page_runs_and_passes_ruff_and_mypy(tmp_path):
    page = (ROOT / "docs" / "python.md").read_text()
    blocks = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    rises = "assert list(reserves.values()) == sorted(set(reserves.values()), reverse=True)\n"
    (tmp_path / "page.py").write_text("\n".join([*blocks, rises]))
    for words in (["page.py"], ["-m", "ruff", "check", "--select=F,B"], ["-m", "mypy", "page.py"]):
        subprocess.run([sys.executable, *words], cwd=tmp_path, check=True)
    assert (tmp_path / "lapse.png").stat().st_size > 10_000
