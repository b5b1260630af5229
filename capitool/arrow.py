"""Between Arrow's arrays and NumPy's or Python's, by way of their buffers.

Arrow's own conversions (`pa.array`, `pa.scalar`, `to_numpy`, and a NumPy or Python argument to
any of its functions) import pandas, which takes as long as a whole run on 100,000 rows.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from capitool.arrays import Bools, Ints

# An Arrow array of text, null where there is none.
Texts = Any
TEXT = pa.string()
NO_TEXT = pa.nulls(1, TEXT)[0]


def from_numpy(values: NDArray[Any], is_null: Bools | None = None) -> pa.Array:
    """Numbers or flags."""
    content = _bits(values) if values.dtype == bool else pa.py_buffer(np.ascontiguousarray(values))
    buffers = [None if is_null is None else _bits(~is_null), content]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)


def to_numpy(numbers: pa.Array, blank: float = np.nan) -> NDArray[Any]:
    """Floats or signed whole numbers, with `blank` for null. Treat them as read-only."""
    kind = f"{'f' if pa.types.is_floating(numbers.type) else 'i'}{numbers.type.byte_width}"
    if not len(numbers):
        return np.empty(0, kind)
    values = np.frombuffer(numbers.buffers()[1], kind, numbers.offset + len(numbers))
    values = values[numbers.offset :]
    return np.where(mask(numbers.is_valid()), values, blank) if numbers.null_count else values


def mask(flags: pa.Array) -> Bools:
    """Arrow's booleans as NumPy's, with False for null."""
    if flags.null_count == len(flags):
        return np.zeros(len(flags), dtype=bool)
    validity, content = flags.buffers()
    bits = np.frombuffer(content, np.uint8)
    flat = np.unpackbits(bits, count=flags.offset + len(flags), bitorder="little")
    if flags.null_count:
        flat &= np.unpackbits(np.frombuffer(validity, np.uint8), count=len(flat), bitorder="little")
    return flat[flags.offset :].view(bool)


def texts_of(cells: Iterable[str | None]) -> Texts:
    """What UTF-8 cannot hold, such as half a surrogate pair, becomes a question mark."""
    cells = list(cells)
    filled = [cell or "" for cell in cells]
    whole = "".join(filled)
    sizes = (
        map(len, filled) if whole.isascii() else (len(x.encode(errors="replace")) for x in filled)
    )
    bounds = np.append(0, np.fromiter(sizes, np.int64, len(cells)).cumsum())
    validity = _bits(np.array([cell is not None for cell in cells])) if None in cells else None
    buffers = [validity, pa.py_buffer(bounds), pa.py_buffer(whole.encode(errors="replace"))]
    return pa.Array.from_buffers(pa.large_string(), len(cells), buffers).cast(TEXT)


def text_scalar(text: str) -> pa.Scalar:
    return texts_of([text])[0]


def taken(array: pa.Array, rows: Ints | Bools | slice) -> pa.Array:
    """These rows, as NumPy would pick them, but that a negative row gives null."""
    if isinstance(rows, slice):
        return array[rows]
    if rows.dtype == bool:
        return array.filter(from_numpy(rows))
    return array.take(from_numpy(rows, rows < 0 if rows.min(initial=0) < 0 else None))


def bytes_of(text: Texts) -> tuple[NDArray[np.uint8], Ints]:
    """The cells' bytes end to end, and where each starts and the last one ends."""
    _, offsets, content = text.buffers()
    if not content:
        return np.empty(0, np.uint8), np.zeros(len(text) + 1, np.int32)
    bounds = np.frombuffer(offsets, np.int32)[text.offset : text.offset + len(text) + 1]
    letters = np.frombuffer(content, np.uint8)[bounds[0] : bounds[-1]]
    return letters, bounds - bounds[0] if bounds[0] else bounds


def _bits(flags: Bools) -> pa.Buffer:
    return pa.py_buffer(np.packbits(flags, bitorder="little"))
