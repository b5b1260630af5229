"""A text column as its distinct values and a code for each row."""

import unicodedata

import numpy as np
import pyarrow.compute as pc

from capitool.arrays import BLANK, Ints
from capitool.arrow import Texts, bytes_of, from_numpy, taken, texts_of, to_numpy
from capitool.tables.raw import matches

_LONGEST_HASHED = 48
# The golden ratio in 64 bits, the usual multiplier for mixing.
_MIX = np.uint64(0x9E3779B97F4A7C15)
_BLOCK = 1 << 14
_NO_BREAK = str.maketrans("\xa0\u202f", "  ")


def encoded(text: Texts, likely_unique: bool = False) -> tuple[Ints, Texts]:
    """Each row's position among the distinct values, which are in the order met."""
    if likely_unique and len(text) > 1000 and not text.null_count and _surely_differ(text):
        return np.arange(len(text), dtype=np.int32), text
    dictionary = text.dictionary_encode()
    return to_numpy(dictionary.indices, BLANK), dictionary.dictionary


def composed(codes: Ints, distinct: Texts) -> tuple[Ints, Texts]:
    """Names that look the same are the same: an accent may be stored apart from its letter, as
    macOS does, and a space may be a no-break one.
    """
    if bytes_of(distinct)[0].max(initial=0) < 0x80:
        return codes, distinct
    is_odd = matches(distinct, "[\u0300-\u036f\xa0\u202f]")
    if not is_odd.any():
        return codes, distinct
    texts = taken(distinct, is_odd).to_pylist()
    plain = [unicodedata.normalize("NFC", text).translate(_NO_BREAK) for text in texts]
    positions, distinct = encoded(
        pc.replace_with_mask(distinct, from_numpy(is_odd), texts_of(plain))
    )
    return np.append(positions, BLANK)[codes], distinct


def _surely_differ(text: Texts) -> bool:
    """Whether no two texts have one hash. Sorting hashes is five times quicker than a table."""
    letters, bounds = bytes_of(text)
    lengths = np.diff(bounds)
    longest = int(lengths.max())
    if longest > _LONGEST_HASHED:
        return False
    padded = np.concatenate([letters, np.zeros(longest + 8, np.uint8)])
    # The eight bytes from each position, as one number.
    words = np.ndarray(len(padded) - 7, "<u8", padded, strides=(1,))
    keep = np.array([(1 << 8 * count) - 1 for count in range(9)], dtype=np.uint64)
    hashes = np.zeros(len(text), np.uint64)
    for first in range(0, len(text), _BLOCK):
        block = slice(first, first + _BLOCK)
        starts, part = bounds[:-1][block], hashes[block]
        for offset in range(0, longest, 8):
            part ^= words[starts + offset] & keep.take(lengths[block] - offset, mode="clip")
            part *= _MIX
            part ^= part >> np.uint64(32)
    hashes.sort()
    return not (hashes[1:] == hashes[:-1]).any()
