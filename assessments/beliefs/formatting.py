"""The one canonical spelling of a belief."""

from fractions import Fraction

from .belief import Belief, Share


def format_belief(belief: Belief | None) -> str:
    if belief is None:
        return ""
    if belief.shares[0].mass == 1:
        return _levels(belief.shares[0])
    parts = [f"{_levels(share)}:{format_mass(share.mass)}" for share in belief.shares]
    if belief.outside:
        parts.append(f"other:{format_mass(belief.outside)}")
    return " ".join(parts)


def _levels(share: Share) -> str:
    return str(share.low) if share.low == share.high else f"{share.low}-{share.high}"


def format_mass(mass: Fraction) -> str:
    """A percentage where a short one is exact, and otherwise a fraction such as 1/3."""
    for places in range(17):
        digits, remainder = divmod(mass.numerator * 10 ** (places + 2), mass.denominator)
        if not remainder:
            whole, decimals = divmod(digits, 10**places)
            return f"{whole}.{decimals:0{places}}%" if places else f"{whole}%"
    return f"{mass.numerator}/{mass.denominator}"
