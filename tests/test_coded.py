"""Coded text and the Arrow bridge, against Arrow's own conversions and pandas."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from capitool.arrow import from_numpy, mask, taken, texts_of, to_numpy
from capitool.coded import Words, coded_text, first_given, is_repeat, numbered

TEXT = st.none() | st.sampled_from(["", "a", "A", "ñ", "a\0b", "日本", "😀"])
SKIP = st.integers(0, 11)


def column(texts):
    return coded_text(np.arange(len(texts)), texts)


@given(st.lists(TEXT))
def test_texts_are_those_that_arrow_makes(cells):
    made = texts_of(cells)
    made.validate(full=True)
    assert made.equals(pa.array(cells, pa.string()))


def test_half_a_surrogate_pair_leaves_its_neighbours_whole():
    assert texts_of(["é\ud83d", "\ude00b"]).to_pylist() == ["é?", "?b"]


@given(st.lists(st.none() | st.integers(-99, 99)), SKIP, st.sampled_from(["int32", "float64"]))
def test_numbers_cross_both_ways_from_any_offset(cells, skip, kind):
    theirs = pa.array(cells, kind)[skip:]
    values = to_numpy(theirs, -100)
    assert values.dtype == kind
    assert values.tolist() == [-100 if cell is None else cell for cell in cells[skip:]]
    assert from_numpy(values[::-1], values[::-1] == -100).equals(theirs[::-1])


@given(st.lists(st.none() | st.booleans()), SKIP)
def test_a_null_flag_is_false_whatever_bit_lies_under_it(cells, skip):
    bits = np.array([cell is not False for cell in cells], dtype=bool)
    flags = from_numpy(bits, np.array([cell is None for cell in cells], dtype=bool))
    assert flags.to_pylist() == cells
    assert mask(flags[skip:]).tolist() == [cell is True for cell in cells[skip:]]


def test_a_blank_row_takes_null_and_not_the_last():
    assert taken(texts_of("ab"), np.array([1, -1, 0])).to_pylist() == ["b", None, "a"]


@given(st.lists(st.integers(-3, 5)))
def test_numbering_and_repeats_are_pandas(keys):
    keys = np.array(keys, dtype=np.int64)
    assert [x.tolist() for x in numbered(keys)] == [x.tolist() for x in pd.factorize(keys)]
    assert is_repeat(keys).tolist() == pd.Series(keys).duplicated().tolist()


@given(st.lists(st.tuples(TEXT, TEXT)), SKIP)
def test_a_column_behaves_as_the_list_of_its_texts(pairs, skip):
    ours, others = ([pair[at] for pair in pairs] for at in (0, 1))
    filled = first_given(column(ours), column(others))[skip:]
    expected = [other if own is None else own for own, other in pairs[skip:]]
    assert list(filled) == np.asarray(filled).tolist() == expected
    assert [filled[row] for row in range(len(filled))] == expected
    assert filled.among(["a", "ñ"]).tolist() == [text in ("a", "ñ") for text in expected]
    compact = filled.compacted()
    assert list(compact) == expected
    assert list(compact.categories[compact.categories.alphabetical()]) == sorted(
        set(expected) - {None}
    )


def test_positions_are_blank_for_a_stranger_and_for_nothing():
    assert Words.of(["b", "a"]).positions(["a", "c", None, "b"]).tolist() == [1, -1, -1, 0]


def test_comparing_a_column_with_a_text_is_refused():
    with pytest.raises(TypeError, match="among"):
        assert column(["EUR"]) != "USD"
