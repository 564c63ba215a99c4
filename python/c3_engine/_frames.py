"""Data frames to and from the Parquet bytes that the engine takes, all in memory.

pandas and Arrow are imported only when a frame is at hand, so that the command starts at once.
"""

import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas


def _is_a(value: object, module: str, name: str) -> bool:
    return module in sys.modules and isinstance(value, getattr(sys.modules[module], name))


def is_frame(value: object) -> bool:
    """Whether it is a table of pandas, polars or Arrow, and not one column of it."""
    if _is_a(value, "pandas", "DataFrame") or _is_a(value, "polars", "LazyFrame"):
        return True
    return hasattr(value, "__arrow_c_stream__") and hasattr(value, "schema")


def _column(cells: "pandas.Series[Any]") -> Any:
    import pandas
    import pyarrow

    if isinstance(cells.dtype, pandas.CategoricalDtype | pandas.SparseDtype):
        cells = cells.astype(object)
    if not isinstance(cells.dtype, pandas.PeriodDtype):
        try:
            return pyarrow.array(cells, from_pandas=True)
        except (pyarrow.ArrowException, OverflowError):
            pass
    # Cells of several types are checked as the text that a file would have.
    texts = [None if blank else str(cell) for cell, blank in zip(cells, cells.isna(), strict=True)]
    return pyarrow.array(texts, pyarrow.string())


def _table(frame: Any) -> Any:
    import pyarrow

    if _is_a(frame, "polars", "LazyFrame"):
        frame = frame.collect()
    if not _is_a(frame, "pandas", "DataFrame"):
        return pyarrow.table(frame)
    # An index with a name is a column, unless a column has that name too.
    levels = [
        (name, frame.index.get_level_values(at).to_series())
        for at, name in enumerate(frame.index.names)
        if name is not None and name not in frame.columns
    ]
    columns = [*levels, *frame.items()]
    arrays = [_column(cells) for _, cells in columns]
    return pyarrow.Table.from_arrays(arrays, names=[str(name) for name, _ in columns])


def _storable(column: Any) -> Any:
    import pyarrow.compute

    kinds = pyarrow.types
    if kinds.is_dictionary(column.type):
        is_text = "string" in str(column.type.value_type)
        values = pyarrow.large_string() if is_text else column.type.value_type
        decoded = [chunk.dictionary.cast(values).take(chunk.indices) for chunk in column.chunks]
        column = pyarrow.chunked_array(decoded, values)
    if kinds.is_nested(column.type):
        return pyarrow.repeat("a nested value", len(column))
    if kinds.is_float16(column.type):
        return column.cast(pyarrow.float32())
    if kinds.is_timestamp(column.type) and column.type.tz:
        # The day is that of its own time zone.
        return pyarrow.compute.local_timestamp(column)
    return column.cast(pyarrow.large_string()) if str(column.type) == "string_view" else column


def to_parquet(frame: object) -> bytes:
    import pyarrow.parquet

    table = _table(frame)
    table = pyarrow.Table.from_arrays(list(map(_storable, table.columns)), table.column_names)
    sink = pyarrow.BufferOutputStream()
    plainly = {"compression": "none", "use_dictionary": False, "write_statistics": False}
    pyarrow.parquet.write_table(table, sink, **plainly)
    return bytes(sink.getvalue())


def from_parquet(data: bytes) -> "pandas.DataFrame":
    import pyarrow.parquet

    frame: pandas.DataFrame = (
        pyarrow.parquet.ParquetFile(pyarrow.BufferReader(data)).read().to_pandas()
    )
    return frame
