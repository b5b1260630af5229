"""One name in several spellings: `ACME, S.A.` and `Acme SA` are one borrower."""

from collections import defaultdict

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from capitool.arrays import BLANK, Ints
from capitool.arrow import TEXT, Texts, bytes_of, taken
from capitool.tables.cells.distinct import encoded
from capitool.tables.cells.words import key_of

_IS_PLAIN = np.array([chr(byte).isalnum() and byte < 0x80 for byte in range(256)])


def unified(codes: Ints, distinct: Texts) -> tuple[Ints, Texts, list[list[str]]]:
    """The column with one spelling for each name, and the spellings of those that had several.

    The first in the alphabet stands, so that the order of the rows does not matter.
    """
    suspects = _suspects(distinct)
    by_key: dict[str, dict[str, int]] = defaultdict(dict)
    for position, text in zip(
        suspects.tolist(), taken(distinct, suspects).to_pylist(), strict=True
    ):
        by_key[key_of(text)][text] = position
    groups = [spellings for spellings in by_key.values() if len(spellings) > 1]
    if not groups:
        return codes, distinct, []
    standing = np.arange(len(distinct))
    for spellings in groups:
        standing[list(spellings.values())] = spellings[min(spellings)]
    positions, distinct = encoded(taken(distinct, standing))
    return np.append(positions, BLANK)[codes], distinct, sorted(map(sorted, groups))


def _suspects(distinct: Texts) -> Ints:
    """The few names whose plain letters and digits are those of another."""
    if len(distinct) < 2:
        return np.empty(0, dtype=np.int64)
    if bytes_of(distinct)[0].max() >= 0x80:
        distinct = pc.utf8_normalize(distinct, "NFKD")
    letters, bounds = bytes_of(distinct)
    is_plain = _IS_PLAIN.take(letters)
    if not is_plain.all():
        dropped = np.searchsorted(np.flatnonzero(~is_plain), bounds)
        letters, bounds = letters[is_plain], bounds - dropped
    # One bit tells a capital from a small letter, and digits have it set.
    buffers = [None, pa.py_buffer(bounds.astype(np.int32)), pa.py_buffer(letters | 0x20)]
    codes, keys = encoded(pa.Array.from_buffers(TEXT, len(distinct), buffers), likely_unique=True)
    if len(keys) == len(distinct):
        return np.empty(0, dtype=np.int64)
    return np.flatnonzero(np.bincount(codes)[codes] > 1)
