"""One expert's rating of one cell: exact shares of 100% on levels or ranges of levels."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

FACTORS = ("severity", "occurrence", "detection")


class Share(NamedTuple):
    low: int
    high: int
    mass: Fraction


@dataclass(frozen=True, slots=True)
class Belief:
    """Shares are sorted by (low, high), distinct and above 0. There is at least one."""

    shares: tuple[Share, ...]
    outside: Fraction = Fraction(0)

    @property
    def unassigned(self) -> Fraction:
        return 1 - self.outside - sum(share.mass for share in self.shares)

    @property
    def lowest(self) -> int:
        return self.shares[0].low

    @property
    def highest(self) -> int:
        return max(share.high for share in self.shares)
