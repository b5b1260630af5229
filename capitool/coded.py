"""A column of text as its distinct words and a code for each row.

It does the job of a pandas Categorical, without the time that importing pandas takes.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, overload

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from capitool.arrays import BLANK, Bools, Ints
from capitool.arrow import Texts, from_numpy, mask, taken, texts_of, to_numpy

if TYPE_CHECKING:
    import pandas as pd


class _Incomparable:
    """`column == "EUR"` would be one quiet False. Hidden from mypy, which then flags it too."""

    if not TYPE_CHECKING:

        def __eq__(self, other):
            raise TypeError("compare texts with `among` or `positions`")


class Words(_Incomparable, Sequence[str]):
    """Texts kept in Arrow, which looks them up without making a Python string of each."""

    def __init__(self, texts: Texts) -> None:
        self.texts = texts

    @classmethod
    def of(cls, words: Iterable[str | None]) -> "Words":
        return words if isinstance(words, Words) else cls(texts_of(words))

    def __len__(self) -> int:
        return len(self.texts)

    def __iter__(self) -> Iterator[str]:
        return iter(self.texts.to_pylist())

    def __contains__(self, word: object) -> bool:
        return isinstance(word, str) and self.positions([word])[0] != BLANK

    @overload
    def __getitem__(self, at: int) -> str: ...
    @overload
    def __getitem__(self, at: Ints | Bools | slice) -> "Words": ...
    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice | np.ndarray):
            return Words(taken(self.texts, at))
        return self.texts[int(at)].as_py()

    def __add__(self, other: Iterable[str | None]) -> "Words":
        return Words(pa.concat_arrays([self.texts, Words.of(other).texts]))

    def positions(self, words: Iterable[str | None]) -> Ints:
        """Where each of those words first stands among these; BLANK for one that does not."""
        found = pc.index_in(Words.of(words).texts, value_set=self.texts, skip_nulls=True)
        return to_numpy(found, BLANK).astype(np.intp)

    def matching(self, pattern: str) -> Bools:
        return mask(pc.match_substring_regex(self.texts, pattern))

    def lowered(self) -> "Words":
        return Words(pc.utf8_lower(self.texts))

    def alphabetical(self) -> Ints:
        """The positions that sort them."""
        return to_numpy(pc.array_sort_indices(self.texts))


@dataclass(frozen=True, eq=False)
class Coded(_Incomparable):
    """Work on the few `categories`, then spread the result by `codes`. A blank row is None."""

    # BLANK for a blank.
    codes: Ints
    # No two are the same.
    categories: Words

    def __len__(self) -> int:
        return len(self.codes)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.words())

    @overload
    def __getitem__(self, rows: int | np.integer[Any]) -> Any: ...
    @overload
    def __getitem__(self, rows: Ints | Bools | slice) -> "Coded": ...
    def __getitem__(self, rows: Any) -> Any:
        """One row's text, or some rows as a column."""
        if np.ndim(codes := self.codes[rows]):
            return Coded(codes, self.categories)
        return None if codes == BLANK else self.categories[codes]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        if len(self.categories) > len(self):
            return np.array(list(self), dtype=dtype or object)
        return np.array([*self.categories, None], dtype=dtype or object)[self.codes]

    def among(self, wanted: Iterable[str]) -> Bools:
        """The rows that hold one of these texts."""
        return np.append(Words.of(wanted).positions(self.categories) != BLANK, False)[self.codes]

    def matching(self, pattern: str) -> Bools:
        """The rows whose text the pattern is found in."""
        return np.append(self.categories.matching(pattern), False)[self.codes]

    def where(self, kept: Bools) -> "Coded":
        """The same with the other rows blank."""
        return Coded(np.where(kept, self.codes, BLANK), self.categories)

    def words(self) -> Words:
        """Each row's text."""
        return self.categories[self.codes]

    def compacted(self) -> "Coded":
        """The same without the categories that no row holds."""
        is_used = np.bincount(self.codes + 1, minlength=len(self.categories) + 1)[1:] > 0
        return Coded(np.append(is_used.cumsum() - 1, BLANK)[self.codes], self.categories[is_used])

    def series(self) -> "pd.Series[str]":
        import pandas as pd

        return pd.Series(pd.array(self.words().texts, dtype="str"))


def coded_text(codes: Ints, texts: Iterable[str | None]) -> Coded:
    """`texts[code]` for each row, without making a string per row. Texts may repeat."""
    encoded = Words.of(texts).texts.dictionary_encode()
    positions = np.append(to_numpy(encoded.indices, BLANK), np.int32(BLANK))
    return Coded(positions[codes], Words(encoded.dictionary))


def first_given(first: Coded, otherwise: Coded) -> Coded:
    """`first`, with its blanks filled from `otherwise`."""
    blank = first.codes == BLANK
    if not blank.any():
        return first
    if blank.all():
        return otherwise
    place, needed = numbered(otherwise.codes[blank])
    codes = first.codes.astype(np.int64)
    codes[blank] = len(first.categories) + place
    return coded_text(codes, first.categories + otherwise.categories[needed])


def numbered(keys: Ints) -> tuple[Ints, Ints]:
    """Each key's position among the distinct ones, and those in the order met."""
    encoded = from_numpy(keys).dictionary_encode()
    return to_numpy(encoded.indices).astype(np.intp), to_numpy(encoded.dictionary)


def is_repeat(keys: Ints) -> Bools:
    """Where an earlier row has the same key."""
    return np.diff(np.maximum.accumulate(numbered(keys)[0]), prepend=BLANK) == 0
