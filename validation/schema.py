"""Holds every TOML input in the repository, and many random ones, to `c3 schema`."""

import argparse
import json
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import jsonschema

from generate import write_case

ROOT = Path(__file__).resolve().parent.parent


def as_json(path: Path) -> dict[str, object]:
    """Editors give a TOML date to a schema as text."""
    return dict(json.loads(json.dumps(tomllib.loads(path.read_text()), default=str)))


def faults_of(c3: Path, kind: str, files: list[Path]) -> list[str]:
    schema = json.loads(subprocess.check_output([c3, "schema", kind]))
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    faults = [
        f"{file}: {error.json_path}: {error.message}"
        for file in files
        for error in validator.iter_errors(as_json(file))
    ]
    sound = as_json(files[0])
    verdicts = [("an unknown key", sound | {"horizon": 30}, False)]
    if kind == "valuation":
        undated = {key: value for key, value in sound.items() if key != "valuation_date"}
        riders = [
            ("a word in capitals", {"death_benefit": {"fee_every": "Year"}}, True),
            ("a GMAB with no term", {"living_benefit": {"kind": "accumulation"}}, False),
        ]
        verdicts += [("no date", undated, False), ("a percent", sound | {"tax_rate": 21}, False)]
        verdicts += [(what, sound | {"products": {"a": one}}, ok) for what, one, ok in riders]
    return faults + [
        f"{kind}: misjudges {what}" for what, one, ok in verdicts if validator.is_valid(one) != ok
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--c3", type=Path, required=True)
    c3 = parser.parse_args().c3
    with tempfile.TemporaryDirectory() as scratch:
        for seed in range(40):
            (Path(scratch) / str(seed)).mkdir()
            write_case(seed, Path(scratch) / str(seed))
        folders = [ROOT / "configs", ROOT / "crates", ROOT / "benches", Path(scratch)]
        kinds = {
            kind: [file for folder in folders for file in folder.rglob(f"{kind}.toml")]
            for kind in ("valuation", "rbc", "profit")
        }
        kinds["scenarios"] = list((ROOT / "scenarios").glob("*.toml"))
        faults = [fault for kind, files in kinds.items() for fault in faults_of(c3, kind, files)]
    print(f"{sum(map(len, kinds.values()))} files, {len(faults)} faults", *faults, sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
