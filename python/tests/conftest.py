import json
import shutil
import subprocess
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
C3 = Path(sysconfig.get_path("scripts")) / "c3"


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """The working directory, with the main example on 200 contracts and 12 scenarios."""
    example = ROOT / "configs" / "year-end-2025"
    text = (example / "valuation.toml").read_text().split("[[sensitivities]]")[0]
    (tmp_path / "valuation.toml").write_text(text.replace("count = 1000", "count = 12"))
    lines = (example / "inforce.csv").read_text().splitlines(keepends=True)
    (tmp_path / "inforce.csv").write_text("".join(lines[:201]))
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def example(tmp_path, monkeypatch):
    """Makes a copy of one of the examples the working directory."""

    def enter(name):
        shutil.copytree(ROOT / "configs", tmp_path / "configs")
        monkeypatch.chdir(tmp_path / "configs" / name)

    return enter


def command(*words):
    return subprocess.run([C3, *words], capture_output=True, text=True)


def printed(*words):
    """The JSON of a command that must succeed."""
    done = command(*words, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def edit(name, old, new):
    text = Path(name).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new, 1))
