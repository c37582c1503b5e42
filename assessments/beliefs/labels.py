"""Short names for levels, such as A to E or Low to High, typed in place of the numbers."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from .belief import Belief
from .errors import BeliefError, quoted
from .parsing import MAX_BELIEF_LENGTH, parse_belief
from .spelling import is_no_opinion, plain_spelling

MAX_LABEL_LENGTH = 24
_LABEL = re.compile(r"[^\W\d_][^\W_]*(?:[ '-][^\W_]+)*")
_RESERVED = {"to", "and", "between", "other", "others", "outside"}
_SHARE = re.compile(r"[:=(] ?[\d.,/]+ ?%?|[\d.,]+ ?%")
_BETWEEN_LABELS = re.compile(r"(?:[ ,;()&+|~-]|\b(?:to|and|between|others?|outside)\b)*")
_ROMAN_NUMERAL = re.compile("[Ⅰ-ⅿ]")


def _plain(text: str) -> str:
    return plain_spelling(_ROMAN_NUMERAL.sub(lambda numeral: unicodedata.normalize("NFKC", numeral[0]), text))


def check_labels(labels: Sequence[str]) -> None:
    """One for each level from 1 up; a level may have none. Raises BeliefError for one that could be misread."""
    seen = set()
    for label in filter(None, labels):
        plain = _plain(label)
        if len(label) > MAX_LABEL_LENGTH:
            raise BeliefError(f"{quoted(label)} is too long. A label has at most {MAX_LABEL_LENGTH} characters.")
        if not _LABEL.fullmatch(plain) or re.search(r"[ -]\d", plain):
            raise BeliefError(f"{quoted(label)} cannot be a label. Use letters or words, as in B, IV, S2 or Very high.")
        if plain in _RESERVED or is_no_opinion(plain):
            raise BeliefError(f"{quoted(label)} cannot be a label: in a rating it means something else.")
        if plain in seen:
            raise BeliefError(f"{quoted(label)} is the label of two levels.")
        seen.add(plain)


def parse_labelled(text: str, scale: int, labels: Sequence[str]) -> Belief | None:
    """As `parse_belief`, where `labels[level - 1]` may stand for a level: `B`, `B-C`, `B:60% C:40%`."""
    if not any(labels) or len(text) > MAX_BELIEF_LENGTH:
        return parse_belief(text, scale)
    return _parse(text, scale, tuple(labels))


@lru_cache(maxsize=4096)
def _parse(typed: str, scale: int, labels: tuple[str, ...]) -> Belief | None:
    levels = {_plain(label): level for level, label in enumerate(labels, 1) if label}
    label = rf"(?<![^\W_])({'|'.join(map(re.escape, sorted(levels, key=len, reverse=True)))})(?![^\W_])"
    text = _plain(typed)
    named = {levels[each] for each in re.findall(label, text)}
    if is_no_opinion(text) or not (named or text.replace(" ", "").isalpha()):
        return parse_belief(typed, scale)
    if named and _BETWEEN_LABELS.fullmatch(_SHARE.sub(" ", re.sub(label, " ", text))) and not _restates(text, label):
        # Letters may run against the levels, as when A is the most frequent.
        def as_range(ends: re.Match[str]) -> str:
            return "{}-{}".format(*sorted(levels[end] for end in ends.groups() if end))

        ranged = text if text in levels else re.sub(_range_of(label, levels), as_range, text)
        return parse_belief(re.sub(label, lambda each: str(levels[each[1]]), ranged), scale)
    if len(named) == 1 and _certain_level(text, scale) in named:
        return parse_belief(text, scale)
    listed = ", ".join(f"{name} = {level}" for level, name in enumerate(labels, 1) if name)
    raise BeliefError(f"{quoted(typed)} is not a rating. Write a number, or a label: {listed}.")


def _range_of(label: str, levels: dict[str, int]) -> str:
    """A label may hold a dash itself, as Medium-high does, and is then no range."""
    whole = "|".join(re.escape(each) for each in levels if "-" in each or " to " in each)
    return rf"(?!(?:{whole or '$^'})(?![^\W_]))(?:{label} ?(?:-|~|to) ?{label}|between {label} and {label})"


def _restates(text: str, label: str) -> bool:
    """As in "High (1)", whose 1 is a level and not a share of 100%."""
    return re.fullmatch(rf"{label} ?[:=(] ?(?:[1-9]|10) ?\)?", text) is not None


def _certain_level(text: str, scale: int) -> int | None:
    try:
        belief = parse_belief(text, scale)
    except BeliefError:
        return None
    return belief.lowest if belief and belief.lowest == belief.highest else None
