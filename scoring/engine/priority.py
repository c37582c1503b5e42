"""Ratings of record, and the priority that is read from them: Action Priority (AIAG-VDA 2019), or a matrix's class.

The table follows public transcriptions, not the handbook itself.
"""

from collections.abc import Sequence

import numpy as np

# Severity bands by occurrence bands, each from the lowest up; the letters are the detection bands, likewise.
_BANDS = (
    ("LLLL", "LLLL", "LLLL", "LLLL", "LLLL"),
    ("LLLL", "LLLL", "LLLL", "LLLL", "LLMM"),
    ("LLLL", "LLLL", "LLLM", "LMMM", "MMHH"),
    ("LLLL", "LLMM", "MMMH", "MHHH", "HHHH"),
    ("LLLL", "LLMH", "MHHH", "HHHH", "HHHH"),
)
_SEVERITY_BAND = (0, 1, 1, 2, 2, 2, 3, 3, 4, 4)
_OCCURRENCE_BAND = (0, 1, 1, 2, 2, 3, 3, 4, 4, 4)
_DETECTION_BAND = (0, 1, 1, 1, 2, 2, 3, 3, 3, 3)

PRIORITY_SCALE = 10
PRIORITIES = np.array([[[_BANDS[s][o][d] for d in _DETECTION_BAND] for o in _OCCURRENCE_BAND] for s in _SEVERITY_BAND])
# A matrix's classes go by the letters that they stand in for.
CLASSES = {"L": "acceptable", "M": "tolerable", "H": "unacceptable"}
_NO_PRIORITIES = np.full(PRIORITIES.shape, "")

Matrix = Sequence[Sequence[str]]


def whole_levels(values: np.ndarray) -> np.ndarray:
    """Rounded half up; 0 where there is no value."""
    # The margin keeps an exact half that floats hold as 6.499999999999999 from rounding down.
    return np.floor(np.nan_to_num(values) + 0.5 + 1e-11).astype(int)


def matrix_letters(matrix: Matrix | None, scale: int) -> np.ndarray:
    """`matrix[severity - 1][occurrence - 1]` in the shape of PRIORITIES, the same for every detection."""
    if matrix is None or len(matrix) == 0:
        return _NO_PRIORITIES
    if len(matrix) != scale or any(len(row) != scale for row in matrix):
        raise ValueError(f"acceptability needs {scale} lists of {scale} classes: by severity, then by occurrence.")
    letters, table = {name: letter for letter, name in CLASSES.items()}, _NO_PRIORITIES.copy()
    for severity, row in enumerate(matrix):
        for occurrence, name in enumerate(row):
            if name not in letters:
                raise ValueError(
                    f"acceptability[{severity}][{occurrence}] is {name!r}. Choose from {', '.join(letters)}."
                )
            table[severity, occurrence] = letters[name]
    return table


def priority_table(scale: int, factors: int, matrix: Matrix | None) -> np.ndarray:
    """The letters that say what comes first in such an analysis. All "" if nothing does."""
    if factors == 2:
        return matrix_letters(matrix, scale)
    return PRIORITIES if scale == PRIORITY_SCALE else _NO_PRIORITIES


def look_up(table: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The letters of (..., 3) or, for a matrix, (..., 2) values rounded half up; "" where one is missing."""
    index = whole_levels(values) - 1
    detection = index[..., 2] if index.shape[-1] == 3 else 0
    return np.where((index >= 0).all(axis=-1), table[index[..., 0], index[..., 1], detection], "")


def action_priority(s: float, o: float, d: float) -> str:
    """One of "H", "M" and "L", or "" if a value is NaN."""
    values = np.array([s, o, d], float)
    if ((values < 0.5) | (values >= PRIORITY_SCALE + 0.5 - 1e-11)).any():
        raise ValueError(f"Action Priority needs ratings from 1 to 10, not {s}, {o} and {d}.")
    return str(look_up(PRIORITIES, values))
