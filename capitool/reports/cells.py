"""A result table's values in the forms that the writers need, a stretch of rows at a time."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from capitool.arrays import Floats, Ints
from capitool.arrow import TEXT, bytes_of, from_numpy, text_scalar, texts_of
from capitool.coded import Coded, Words
from capitool.result import Field, Scalar, plain_scalar

# Bounds the memory that a long table takes while it is being written.
_STRETCH = 20_000


def stretches(start: int, stop: int, rows: int = _STRETCH) -> Iterator[slice]:
    return (slice(at, min(at + rows, stop)) for at in range(start, stop, rows))


def scalars(field: Field, rows: slice | Ints = slice(None)) -> list[Scalar]:
    """Python values, with None for a blank."""
    values = _rows(field, rows)
    typed = _typed(values)
    return [_scalar(value) for value in values] if typed is None else typed.to_pylist()


def numbers(field: Field) -> Floats:
    """The column as floats, with NaN for whatever is no number."""
    values = _rows(field, slice(None))
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiu":
        return values.astype(float)
    return np.array([v if type(v) in (int, float) else np.nan for v in scalars(field)], dtype=float)


def longest_text(field: Field) -> int:
    values = _rows(field, slice(None))
    typed = _typed(values)
    if typed is None:
        return max((len(value) for value in values if isinstance(value, str)), default=0)
    return (pc.max(pc.utf8_length(typed)).as_py() or 0) if typed.type == TEXT else 0


def encoded(field: Field, rows: slice, encode: Callable[[Scalar], str]) -> pa.Array:
    """Each value as text. Numbers keep every digit; `encode` words the rest, once each."""
    values = _rows(field, rows)
    typed = _typed(values)
    if typed is None:
        return texts_of(encode(_scalar(value)) for value in values)
    if pa.types.is_floating(typed.type) or pa.types.is_integer(typed.type):
        return pc.fill_null(typed.cast(TEXT), text_scalar(encode(None)))
    distinct = pc.dictionary_encode(typed, null_encoding="encode")
    words = texts_of(map(encode, distinct.dictionary.to_pylist()))
    return words.take(distinct.indices)


def joined(*parts: pa.Array | str) -> bytes:
    """Row by row, the parts run together, in UTF-8."""
    pieces = [text_scalar(part) if isinstance(part, str) else part for part in (*parts, "")]
    return bytes_of(pc.binary_join_element_wise(*pieces))[0].tobytes()


def _rows(field: Field, rows: slice | Ints) -> Any:
    values = field.values
    if not isinstance(values, Coded | Words | np.ndarray):
        values = np.fromiter(values, dtype=object, count=len(values))
    return values[rows]


def _typed(values: Coded | Words | NDArray[Any]) -> pa.Array | None:
    """The values as one Arrow type, or None if they are Python objects of any kind."""
    if not isinstance(values, np.ndarray):
        return (values.words() if isinstance(values, Coded) else values).texts
    if values.dtype.kind == "f":
        # Adding zero turns -0.0 into 0.0.
        return from_numpy(values + 0.0, np.isnan(values))
    if values.dtype.kind == "M":
        return texts_of(None if text == "NaT" else text for text in values.astype(str).tolist())
    return from_numpy(values) if values.dtype.kind in "iub" else None


def _scalar(value: Any) -> Scalar:
    value = plain_scalar(value)
    return value if isinstance(value, Scalar) else str(value)
