from collections import Counter
from itertools import product

import numpy as np
import pytest

from scoring.engine import action_priority

# From the highest band down, as the table is usually printed.
TABLE = """
HHHH HHHH HHHM HMLL LLLL
HHHH HHHM HMMM MMLL LLLL
HHMM MMML MLLL LLLL LLLL
MMLL LLLL LLLL LLLL LLLL
LLLL LLLL LLLL LLLL LLLL
"""


def test_all_thousand_combinations_follow_the_table():
    table = [line.split() for line in TABLE.strip().splitlines()]
    found = {levels: action_priority(*levels) for levels in product(range(1, 11), repeat=3)}
    for (s, o, d), priority in found.items():
        row, column = sum(s < low for low in (9, 7, 4, 2)), sum(o < low for low in (8, 6, 4, 2))
        assert priority == table[row][column][sum(d < low for low in (7, 5, 2))]
    assert Counter(found.values()) == {"H": 318, "M": 214, "L": 468}


def test_a_half_rounds_up_even_when_floats_fall_just_short():
    assert [action_priority(s, 4, 2) for s in (8.49, np.nextafter(8.5, 0), 8.5)] == ["M", "H", "H"]


def test_a_missing_value_has_no_priority_and_one_off_the_scale_is_refused():
    assert action_priority(np.nan, 4, 2) == ""
    with pytest.raises(ValueError, match="from 1 to 10"):
        action_priority(0, 4, 2)
