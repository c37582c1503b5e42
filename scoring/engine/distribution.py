"""The exact distribution of S·O·D, with the three pooled distributions independent."""

import numpy as np

LEVELS = np.arange(1, 11)
BAND = (0.05, 0.95)

_PRODUCTS = (LEVELS[:, None, None] * LEVELS[:, None] * LEVELS).ravel()
_BY_PRODUCT = np.argsort(_PRODUCTS, kind="stable")
RPN_VALUES, _STARTS = np.unique(_PRODUCTS[_BY_PRODUCT], return_index=True)


def factor_chances(records: np.void | np.ndarray) -> np.ndarray:
    """(modes, 3, 10): the pooled distributions. With two factors, detection is a certain 1."""
    pooled = np.array(records["pooled"]).reshape(-1, 3, 10)
    pooled[np.ravel(records["two_factors"]), 2] = LEVELS == 1
    return pooled


def joint_chances(pooled: np.ndarray) -> np.ndarray:
    """(modes, 3, 10) to (modes, 1000), one chance for each combination of levels."""
    pairs = (pooled[:, 0, :, None] * pooled[:, 1, None, :]).reshape(-1, 100, 1)
    return (pairs * pooled[:, 2, None, :]).reshape(-1, 1000)


def rpn_chances(joint: np.ndarray) -> np.ndarray:
    """(modes, len(RPN_VALUES))"""
    return np.add.reduceat(joint.take(_BY_PRODUCT, axis=1), _STARTS, axis=1)


def rpn_interval(joint: np.ndarray) -> np.ndarray:
    """For 5% and 95%: the lowest RPN whose cumulative chance reaches it."""
    below = rpn_chances(joint).cumsum(axis=1)
    points = np.stack([RPN_VALUES[(below < chance - 1e-12).sum(axis=1)] for chance in BAND], axis=1)
    return np.where(np.isnan(below[:, :1]), np.nan, points)


def chance_of_high_priority(joint: np.ndarray, priorities: np.ndarray) -> np.ndarray:
    return np.minimum((joint * (priorities.ravel() == "H")).sum(axis=1), 1)


def rpn_distribution(record: np.void | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The RPNs that one failure mode can take, rising, and their chances. Both are empty if it is not fully rated."""
    chances = rpn_chances(joint_chances(factor_chances(record)))[0]
    return RPN_VALUES[chances > 0], chances[chances > 0]
