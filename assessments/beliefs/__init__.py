"""The notation in which experts type a rating: `7`, `6-8`, `3:40% 4:60%`."""

from .belief import FACTORS, Belief, Share
from .errors import BeliefError
from .formatting import format_belief
from .labels import check_labels, parse_labelled
from .parsing import MAX_BELIEF_LENGTH, parse_belief

__all__ = [
    "FACTORS",
    "MAX_BELIEF_LENGTH",
    "Belief",
    "BeliefError",
    "Share",
    "check_labels",
    "format_belief",
    "parse_belief",
    "parse_labelled",
]
