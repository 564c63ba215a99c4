"""What is wrong with an input, and what a reader must know of a result."""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from . import _native


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong, and where.

    A fault in a file has its `file` and perhaps its `line`, or its `sheet` and `cell`. One in a
    frame has the `frame`'s key, and the `row` as `iloc` counts. One in a key has its dotted `key`.
    """

    cause: str
    file: str | None = None
    frame: str | None = None
    line: int | None = None
    row: int | None = None
    column: str | None = None
    key: str | None = None
    sheet: str | None = None
    cell: str | None = None

    def __str__(self) -> str:
        names = ("frame", "sheet", "cell", "line", "row", "column")
        found = {name: getattr(self, name) for name in names}
        places = [f"{name} {place}" for name, place in found.items() if place is not None]
        place = ", ".join([self.file, *places] if self.file else places)
        return f"{place}: {self.cause}" if place else self.cause


class Error(Exception):
    """A failure that is not the inputs', such as a folder that cannot be written."""


class InputError(Error, ValueError):
    """Bad input. `faults` has everything that is wrong with it."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        super().__init__(list(faults))
        self.faults = list(faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class ValuationWarning(UserWarning):
    """Something to know before relying on the figures. Its `code` is as in `summary.json`."""

    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


def refusal(cause: str, key: str | None = None) -> InputError:
    """An error of one fault, perhaps in a key."""
    return InputError([Fault(f"{key}: {cause}" if key else cause, key=key)])


def _in_rows(text: str) -> str:
    return re.sub(r"\bline (\d+)", lambda found: f"row {int(found[1]) - 2}", text)


def warning(message: str, code: str) -> ValuationWarning:
    """One of the engine's, with a frame's rows counted as `iloc` counts them."""
    is_of_frame = re.match(r"\([^()]*\): ", message)
    return ValuationWarning(_in_rows(message) if is_of_frame else message, code)


def _fault(stated: dict[str, Any]) -> Fault:
    """The engine names a frame by its key in parentheses, and counts a header as line 1."""
    supplied = re.search(r"(?:^|[/\\])\(([^/\\]*)\)$", stated["file"])
    if not supplied:
        return Fault(**stated)
    if supplied[1] == "model":
        return Fault(stated["cause"], key=stated["key"])
    line = stated["line"] or 0
    cause = _in_rows(stated["cause"])
    row = line - 2 if line > 1 else None
    return Fault(cause, frame=supplied[1], row=row, column=stated["column"])


@contextmanager
def translated() -> Iterator[None]:
    """Turns the engine's failures into ours."""
    try:
        yield
    except _native.Failure as failure:
        stated = json.loads(failure.args[0])
        if not stated["is_bad_input"]:
            raise Error(stated["message"]) from None
        faults = [_fault(one) for one in stated["faults"]]
        raise InputError(faults or [Fault(stated["message"])]) from None
