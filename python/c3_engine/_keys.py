"""A valuation's keys and tables, from a file or from Python's own objects."""

import datetime
import decimal
import json
import math
import os
import re
from collections.abc import Mapping
from typing import Any, TypeAlias

from . import _native
from ._faults import refusal, translated
from ._frames import is_frame, to_parquet
from ._scenarios import Scenarios

Keys: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
"""The path of a TOML file, or a dict with its keys."""

# Sections that a frame may stand for, as it may for their `file`.
_SECTIONS = ("inforce", "assets", "general_account", "cash_flows", "segments", "holdings")


def _part(name: object) -> str:
    text = str(name)
    return text if re.fullmatch(r"[\w-]+", text, re.ASCII) else json.dumps(text, ensure_ascii=False)


def _plain(key: str, value: Any, frames: dict[str, object]) -> Any:
    """The value as JSON has it. Its frames are put aside, each under the key that takes it."""
    if is_frame(value):
        name = key.rpartition(".")[2]
        is_section = name in _SECTIONS or name.isdigit()
        frames[f"{key}.file" if is_section else key] = value
        return {} if is_section else ""
    if isinstance(value, datetime.date):
        return value.strftime("%Y-%m-%d")
    # A Series with an index of its own is a table, such as rates by policy year.
    is_indexed = hasattr(value, "to_dict") and list(value.keys()) != list(range(len(value)))
    if hasattr(value, "to_numpy") and not is_indexed:
        value = value.to_numpy()
    if isinstance(value, Mapping) or is_indexed:
        items = [(name, each) for name, each in value.items() if each is not None]
        return {str(name): _plain(f"{key}.{_part(name)}", each, frames) for name, each in items}
    if hasattr(value, "tolist"):
        # As digits, so that a float32's 0.045 stays 0.045.
        is_short = getattr(value, "dtype", None) == "float32"
        return _plain(
            key, (value.astype(str).astype(float) if is_short else value).tolist(), frames
        )
    if isinstance(value, list | tuple | range):
        return [_plain(f"{key}.{at}", each, frames) for at, each in enumerate(value)]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, float | decimal.Decimal) and math.isfinite(value):
        return float(value)
    if isinstance(value, str | int):
        return value
    raise refusal(f"{value!r} is not a finite number, a text, a date, a list or a dict", key)


def _set(inputs: _native.Inputs, key: str, value: object) -> None:
    if isinstance(value, Scenarios):
        if key != "scenarios":
            raise refusal("only the key `scenarios` takes scenarios", key)
        inputs.set_scenarios(value._held)
        return
    frames: dict[str, object] = {}
    inputs.set(key, json.dumps(None if value is None else _plain(key, value, frames)))
    for name, frame in frames.items():
        inputs.set_parquet(name, to_parquet(frame))


def _scenario_keys(scenarios: object) -> object:
    """What takes the place of all of `[scenarios]`."""
    if is_frame(scenarios) or isinstance(scenarios, str | os.PathLike):
        return {"files": scenarios}
    if isinstance(scenarios, Scenarios):
        return scenarios
    if not isinstance(scenarios, Mapping):
        raise refusal("an array needs its series' names, as in Scenarios(array, ['us', 'ust_1y'])")
    has_keys = "model" in scenarios or "files" in scenarios
    return scenarios if has_keys else Scenarios.from_series(scenarios)


def inputs_of(
    keys: Keys,
    inforce: object = None,
    scenarios: object = None,
    changes: Mapping[str, Any] | None = None,
) -> _native.Inputs:
    with translated():
        inputs = _native.Inputs(None if isinstance(keys, Mapping) else keys)
    stated = {_part(key): value for key, value in keys.items()} if isinstance(keys, Mapping) else {}
    if is_frame(stated.get("scenarios")):
        stated["scenarios"] = _scenario_keys(stated["scenarios"])
    for key, value in stated.items():
        _set(inputs, key, value)
    if inforce is not None:
        if not (is_frame(inforce) or isinstance(inforce, str | os.PathLike)):
            raise refusal("this must be a pandas, polars or Arrow frame, or a path", "inforce")
        is_fixed = inputs.has("c3p1") and not any(map(inputs.has, ("products", "plans")))
        path = os.path.abspath(inforce) if isinstance(inforce, str | os.PathLike) else inforce
        _set(inputs, "c3p1.inforce.file" if is_fixed else "inforce.file", path)
    if scenarios is not None:
        path = os.path.abspath(scenarios) if isinstance(scenarios, str | os.PathLike) else scenarios
        _set(inputs, "scenarios", _scenario_keys(path))
    for key, value in (changes or {}).items():
        _set(inputs, key, value)
    return inputs
