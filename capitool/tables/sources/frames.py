"""Tables that come typed: DataFrames and Parquet files."""

import hashlib
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from capitool.arrow import TEXT, bytes_of
from capitool.faults import FileError, Place, UsageError
from capitool.tables import limits
from capitool.tables.raw import Raw, as_text, raw_from, tidy
from capitool.tables.sources.sheet import Body, File, Fingerprint, Grid, Sheet


def frame_file(name: str, frame: object) -> File:
    if not isinstance(frame, pd.DataFrame):
        kind = type(frame).__name__
        raise UsageError(f"table {name} is given as a {kind}; expected a path or a DataFrame")
    place = Place(sheet=name)
    grid = cache(lambda: _frame_grid(frame, place))
    file = File(name, lambda: Fingerprint(name, _digest(grid())))
    file.sheets = [Sheet(name, place, file, grid)]
    return file


def parquet_grid(content: bytes, place: Place) -> Grid:
    import pyarrow.parquet as parquet

    try:
        reader = parquet.ParquetFile(pa.BufferReader(content))
        about = reader.metadata
        limits.check_shape(place, about.num_rows, about.num_columns)
        size = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
        limits.check(place, size, limits.UNPACKED_BYTES, "bytes when unpacked")
        # Arrow's own types keep a column of long whole numbers exact though it has blanks.
        frame = reader.read(use_threads=False).to_pandas(types_mapper=pd.ArrowDtype)
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise FileError(f"{place} cannot be read as Parquet: {error}") from None
    return _frame_grid(frame, place)


def _frame_grid(frame: pd.DataFrame, place: Place) -> Grid:
    limits.check_shape(place, *frame.shape)
    headers = [_header(label) for label in frame.columns]
    columns = [_raw(frame.iloc[:, position]) for position in range(len(headers))]
    index = frame.index
    for level, name in reversed(list(enumerate(index.names))):
        values = index.get_level_values(level)
        # An index with no name matters only as the labels of a matrix's rows.
        is_labels = name is None and values.dtype.kind not in "iuf" and len(values) > 0
        if is_labels or (name is not None and _header(name) not in headers):
            headers.insert(0, _header(name))
            columns.insert(0, _raw(values.to_series()))
    numbers = np.arange(2, len(frame) + 2, dtype=np.int32)
    top = {1: headers} if headers else {}
    return Grid(top, lambda header: Body(list(columns), numbers), is_typed=True)


def _header(label: object) -> str:
    if isinstance(label, tuple):
        return " ".join(filter(None, map(as_text, label)))
    return as_text(label)


def _raw(series: "pd.Series[Any]") -> Raw:
    if series.dtype == object:
        return raw_from(series.tolist())
    try:
        return _arrow_raw(pa.chunked_array(pa.array(series, from_pandas=True)).combine_chunks())
    except (pa.ArrowException, TypeError, ValueError):
        return raw_from(series.tolist())


def _arrow_raw(cells: Any) -> Raw:
    kind, types = cells.type, pa.types
    if types.is_dictionary(kind):
        return _arrow_raw(cells.dictionary_decode())
    if types.is_timestamp(kind):
        return Raw(tidy(cells.cast(pa.date32(), safe=False)))
    if kind in (TEXT, pa.large_string(), pa.bool_()) or types.is_date(kind):
        return Raw(tidy(cells))
    if types.is_float32(kind):
        # By way of its digits, so that 0.45 is not 0.449999988.
        cells = cells.cast(TEXT)
    elif not (types.is_integer(kind) or types.is_floating(kind)):
        return raw_from(cells.to_pylist())
    # A whole number too long to be exact raises here, and is then taken as text.
    numbers = cells.cast(pa.float64()).to_numpy(zero_copy_only=False)
    return Raw(pa.nulls(len(cells), TEXT), numbers)


def _digest(grid: Grid) -> str:
    """A hash of the cells as they are read, whatever objects hold them."""
    digest = hashlib.sha256(repr(grid.top).encode(errors="replace"))
    for column in grid.below(1).columns:
        if column.numbers is not None:
            digest.update(np.where(np.isnan(column.numbers), np.nan, column.numbers).tobytes())
        if column.text.null_count < len(column):
            letters, bounds = bytes_of(column.text)
            digest.update(bounds.tobytes())
            digest.update(letters.tobytes())
        digest.update(b"\n")
    return digest.hexdigest()
