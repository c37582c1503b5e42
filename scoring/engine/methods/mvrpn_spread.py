"""Mean value RPN, with each certain rating first spread to its neighbours.

Su, Deng, Mahadevan and Bao (2012), "An improved method for risk evaluation in failure modes and effects analysis of
aircraft engine rotor blades", Engineering Failure Analysis 26, 164-174, as reported in Entropy 20, 864.
"""

import numpy as np

from scoring.engine.cells import SPREAD, Block
from scoring.engine.methods.base import Method, Scores
from scoring.engine.methods.mvrpn import fuse
from scoring.engine.ranges import ranges_of
from scoring.engine.trace import Trace
from scoring.engine.wording import gettext_noop

SPREADING = (
    "A rating that sits wholly on one level keeps 80% there and gives 10% to each neighbour; "
    "after that, the frame widens to include those neighbours. "
)


def calculate(block: Block, trace: Trace | None = None) -> Scores:
    cells = block.team
    ranges = ranges_of(0, cells.scale + 1)
    kept, spread = cells.weights * ~cells.certain, cells.weights * cells.certain
    masses = cells.masses(ranges, cells.shares.mass * kept.take(cells.shares.slot), cells.missing * kept)
    for shift, share in SPREAD:
        level = cells.lowest + shift
        cells.add_to_range(masses, ranges.index(level, level), share * spread)
    frame_low = np.minimum(cells.frame_low, (cells.lowest - cells.certain).min(axis=0))
    frame_high = (cells.highest + cells.certain).max(axis=0)
    cells.add_to_range(masses, ranges.index(frame_low, frame_high), 1 - cells.weights)
    return fuse(block, ranges, masses, trace, SPREADING)


METHOD = Method(
    key="mvrpn_spread",
    name=gettext_noop("Softened common ground"),
    guidance=gettext_noop(
        "Looks for common ground after allowing each certain rating to be one level off: settles near misses, but "
        "adds doubt that nobody stated."
    ),
    source="Su, Deng, Mahadevan and Bao (2012), Engineering Failure Analysis 26, as reported in Entropy 20, 864.",
    calculate=calculate,
    weighting=gettext_noop(
        "A weight is no share of the vote here. Below 1, it turns that part of the member's rating into “any of the "
        "levels named”. At exactly 1 they rule out all but their own levels and the neighbours, however many of lower"
        " weight disagree."
    ),
)
