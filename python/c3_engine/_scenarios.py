"""Scenarios as NumPy arrays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from . import _native
from ._faults import refusal, translated

if TYPE_CHECKING:
    import numpy
    from numpy.typing import ArrayLike, NDArray


class Scenarios:
    """A set of scenarios: an array by scenario, month from 0, and series.

    A series is a Treasury yield from `ust_3m` to `ust_30y`, or else an index's return over the
    month, of which month 0's is ignored. `scenarios["us"]` is one series, by scenario and month.
    """

    def __init__(self, values: ArrayLike, series: Sequence[str]) -> None:
        import numpy

        array = numpy.ma.filled(numpy.ma.asarray(values, dtype=numpy.float64), numpy.nan)
        if array.ndim != 3:
            raise refusal(f"the array is {array.shape}, and not by scenario, month and series")
        with translated():
            self._held = _native.Scenarios(list(series), list(array.shape), array.tobytes())

    @classmethod
    def from_series(cls, arrays: Mapping[str, ArrayLike]) -> Scenarios:
        """From an array by scenario and month for each series, as in `{"us": returns}`."""
        import numpy

        shapes = {name: numpy.shape(array) for name, array in arrays.items()}
        if len(set(shapes.values())) != 1:
            raise refusal(f"the series must all have one shape, and have {shapes}")
        return cls(numpy.ma.stack([numpy.ma.asarray(a) for a in arrays.values()], -1), list(arrays))

    @classmethod
    def _of(cls, held: _native.Scenarios) -> Scenarios:
        scenarios = cls.__new__(cls)
        scenarios._held = held
        return scenarios

    @property
    def series(self) -> list[str]:
        """The names of the series, in the array's order."""
        return self._held.series()

    @property
    def numbers(self) -> list[int]:
        """The scenarios' numbers, in the array's order."""
        return self._held.numbers()

    @cached_property
    def values(self) -> NDArray[numpy.float64]:
        """The array, which is read-only. To change it, make new `Scenarios` of a copy."""
        import numpy

        shape = (len(self.numbers), -1, len(self.series))
        return numpy.frombuffer(self._held.values(), numpy.float64).reshape(shape)

    def __getitem__(self, series: str) -> NDArray[numpy.float64]:
        if series not in self.series:
            raise KeyError(f"there is no series {series!r}; there are {', '.join(self.series)}")
        return self.values[:, :, self.series.index(series)]

    def __repr__(self) -> str:
        return f"<{len(self.numbers):,} scenarios of {', '.join(self.series)}>"
