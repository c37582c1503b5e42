"""Action Priority (AIAG-VDA 2019), for the ten-level scale.

The table follows public transcriptions, not the handbook itself.
"""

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


def action_priorities(values: np.ndarray) -> np.ndarray:
    """Of (..., 3) values rounded half up; "" where one is missing."""
    rated = ~np.isnan(values).any(axis=-1)
    # The margin keeps an exact half that floats hold as 6.499999999999999 from rounding down.
    index = np.floor(np.where(rated[..., None], values, 1) + 0.5 + 1e-11).astype(int) - 1
    return np.where(rated, PRIORITIES[index[..., 0], index[..., 1], index[..., 2]], "")


def action_priority(s: float, o: float, d: float) -> str:
    """One of "H", "M" and "L", or "" if a value is NaN."""
    values = np.array([s, o, d], float)
    if ((values < 0.5) | (values >= PRIORITY_SCALE + 0.5 - 1e-11)).any():
        raise ValueError(f"Action Priority needs ratings from 1 to 10, not {s}, {o} and {d}.")
    return str(action_priorities(values))
