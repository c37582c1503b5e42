"""Reads a typed rating into an exact Belief, or says why it cannot."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from .belief import Belief, Share
from .characters import odd_numeral
from .errors import BeliefError, quoted
from .formatting import format_belief
from .spelling import is_no_opinion, looks_like_date, plain_spelling, without_label

MAX_BELIEF_LENGTH = 1000
# Keeps every share far above the smallest float, which the ranking methods work in.
_MAX_DENOMINATOR = 10**40
_HOW = "Write a level (7), a range (6-8) or shares (3:40% 4:60%)."

_NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
_LEVELS = rf"{_NUMBER}(?:-{_NUMBER})?"
_TARGET = rf"(?P<target>{_LEVELS}|others?|outside)"
_AMOUNT = rf"(?P<amount>-?(?:[0-9]+/[0-9]+|{_NUMBER}|\.[0-9]+))"
_END = r"(?:$|[ ,;|&+]+(?:and )?)"
_TERM_FORMS = [
    re.compile(form)
    for form in (
        rf"{_TARGET} ?\( ?{_AMOUNT} ?(?P<percent>%)? ?\){_END}?",
        # The look-ahead tells the comma in "3:40,4:60" from the one in "3:0,4".
        rf"{_TARGET} ?[:=@] ?{_AMOUNT}(?: ?(?P<percent>%){_END}?|{_END}(?![:=(]))",
        rf"{_TARGET} (?:at |with |- )?{_AMOUNT} ?(?P<percent>%){_END}",
        rf"{_AMOUNT} ?(?P<percent>%) ?(?:[:=]|on)? ?{_TARGET}{_END}(?![%])",
        rf"\( ?{_TARGET}(?:, | ?; ?){_AMOUNT} ?(?P<percent>%)? ?\){_END}?",
    )
]
_WHOLE_PERCENT = re.compile(r"([1-9]|10)(?:-([1-9]|10))?:([1-9][0-9]?)%")
_PERCENTS = [Fraction(percent, 100) for percent in range(101)]

_Range = tuple[int, int]


class _Term(NamedTuple):
    target: str
    amount: Fraction
    has_unit: bool


def parse_belief(text: str, scale: int = 10) -> Belief | None:
    """The belief that `text` states on a scale of 1 to `scale`, or None for no opinion."""
    if len(text) > MAX_BELIEF_LENGTH:
        raise BeliefError(f"A rating may be at most {MAX_BELIEF_LENGTH} characters long. {_HOW}")
    return _parse(text, scale)


@lru_cache(maxsize=16384)
def _parse(typed: str, scale: int) -> Belief | None:
    if belief := _from_whole_percents(typed, scale):
        return belief
    text = plain_spelling(typed)
    if is_no_opinion(text):
        return None
    if looks_like_date(text):
        raise BeliefError(
            f"{quoted(typed)} is a date or a time. Spreadsheets make one out of a rating such as 6-8 or 3:40: "
            "format the cell as text and type the rating again."
        )
    text = without_label(text)
    if re.fullmatch(rf"\+?{_LEVELS}", text):
        terms = [_Term(text.lstrip("+"), Fraction(1), True)]
    else:
        terms = _split_terms(text, typed)
    belief = _build([term.target for term in terms], _masses(terms, typed), scale)
    masses = [belief.outside, *(share.mass for share in belief.shares)]
    if any(mass.denominator > _MAX_DENOMINATOR for mass in masses) or len(format_belief(belief)) > MAX_BELIEF_LENGTH:
        raise BeliefError("The numbers in this rating have too many digits. Round them.")
    return belief


def _from_whole_percents(text: str, scale: int) -> Belief | None:
    """Stored ratings are mostly of this form. Anything unusual is left to the full parser."""
    shares: list[Share] = []
    total = 0
    for part in text.split(" "):
        if not (match := _WHOLE_PERCENT.fullmatch(part)):
            return None
        low, high, percent = int(match[1]), int(match[2] or match[1]), int(match[3])
        if not low <= high <= scale or (shares and (low, high) <= shares[-1][:2]):
            return None
        shares.append(Share(low, high, _PERCENTS[percent]))
        total += percent
    return Belief(tuple(shares)) if total == 100 or total < 99 else None


def _split_terms(text: str, typed: str) -> list[_Term]:
    # Only the forms that begin with the level may be mixed, as in "3:40% 4 (60%)".
    for forms in (_TERM_FORMS[:3], _TERM_FORMS[3:4], _TERM_FORMS[4:]):
        terms, position = [], 0
        while match := next(filter(None, (each.match(text, position) for each in forms)), None):
            terms.append(_term(match, typed))
            position = match.end()
        if terms and position == len(text):
            return terms
    raise BeliefError(_why_unreadable(text, typed))


def _term(match: re.Match[str], typed: str) -> _Term:
    amount = match["amount"]
    if amount.startswith("-"):
        raise BeliefError(f"{quoted(typed)} has a negative share. Shares go from 0% to 100%.")
    if re.fullmatch(r"[0-9]+/0+", amount) or ("/" in amount and match["percent"]):
        raise BeliefError(f"{quoted(amount)} is not a share. Write it like 40%, 0.4 or 1/3.")
    if re.match(r"[1-9][0-9]*,[0-9]+,[0-9]", match.string[match.start("amount") :]):
        raise BeliefError(f"The commas in {quoted(typed)} can be read in two ways. Put % after each share.")
    value = Fraction(amount.replace(",", "."))
    return _Term(match["target"], value / 100 if match["percent"] else value, bool(match["percent"]) or "/" in amount)


def _why_unreadable(text: str, typed: str) -> str:
    if re.fullmatch(rf"- ?{_NUMBER}", text):
        return f"{quoted(typed)} is not on the scale, which starts at 1."
    if re.fullmatch(rf"{_NUMBER} ?%", text):
        return f"{quoted(typed)} is a share without a level. Put the level first, as in 7:60%."
    if re.fullmatch(r"[0-9]+(?:(?: ?(?:[,;/&+・･·•]|or|and) ?| )[0-9]+)+", text):
        return f"{quoted(typed)} can be read in more than one way. Write a range (6-8) or give shares (6:50% 8:50%)."
    if re.search(r"\b(?:nan|inf|infinity)\b", text):
        return f"{quoted(typed)} is not a number. {_HOW}"
    if numeral := odd_numeral(text):
        return f"{quoted(typed)} is not a rating: {quoted(numeral)} is not a plain digit. {_HOW}"
    return f"{quoted(typed)} is not a rating. {_HOW}"


def _masses(terms: list[_Term], typed: str) -> list[Fraction]:
    """Decides whether shares typed without a % sign are percentages or parts of 1."""
    bare = [term.amount for term in terms if not term.has_unit and term.amount]
    as_parts = [term.amount for term in terms]
    if not bare:
        return as_parts
    as_percents = [term.amount if term.has_unit else term.amount / 100 for term in terms]
    if max(bare) <= 1 and not any(term.has_unit for term in terms):
        return as_parts
    for reading in (as_parts, as_percents):
        if sum(reading) == 1:
            return reading
    # Small numbers may as well be a ratio, or a range typed with a colon.
    if min(bare) > 1 and max(bare) > 10:
        return as_percents
    raise BeliefError(f"The shares in {quoted(typed)} can be read in two ways. Put % after each, as in 3:40% 4:60%.")


def _build(targets: list[str], masses: list[Fraction], scale: int) -> Belief:
    by_range: dict[_Range | None, Fraction] = {}
    seen = set()
    for target, mass in zip(targets, _completed(masses), strict=True):
        parts = _ranges(target, scale)
        if (key := tuple(parts.items())) in seen:
            raise BeliefError(f"{quoted(target)} is named twice. Give it one share.")
        seen.add(key)
        for levels, part in parts.items():
            if mass:
                by_range[levels] = by_range.get(levels, 0) + mass * part
    by_range = dict(zip(by_range, _completed(list(by_range.values())), strict=True))
    total = sum(by_range.values())
    if total > 1:
        shown = f"{float(min(total, 10**6)) * 100:.12g}%"
        stated = "just over 100%" if shown == "100%" else f"{shown}, which is more than 100%"
        raise BeliefError(f"The shares add up to {stated}. Lower one of them.")
    shares = sorted(Share(*levels, mass) for levels, mass in by_range.items() if levels)
    if not shares:
        raise BeliefError("Give at least one level a share above 0%, or leave the rating empty for no opinion.")
    return Belief(tuple(shares), by_range.get(None, Fraction(0)))


def _completed(masses: list[Fraction]) -> list[Fraction]:
    """Three times 33% is how people write thirds."""
    given = [mass for mass in masses if mass]
    if len(given) >= 3 and len(set(given)) == 1 and abs((total := sum(given, Fraction(0))) - 1) <= _PERCENTS[1]:
        return [mass / total for mass in masses]
    return masses


def _ranges(target: str, scale: int) -> dict[_Range | None, Fraction]:
    """The part of a term's share that goes to each range. None stands for outside the scale."""
    if target[0].isalpha():
        return {None: Fraction(1)}
    if re.fullmatch(r"[1-9],10", target):
        raise BeliefError(f"{quoted(target)} can be read as a decimal or as two levels. {_HOW}")
    ends = target.split("-")
    values = [Fraction(end.replace(",", ".")) for end in ends]
    for end, value in zip(ends, values, strict=True):
        if not 1 <= value <= scale:
            raise BeliefError(f"{quoted(end, 20)} is not on the scale. Use a level from 1 to {scale}.")
    low, high = values[0], values[-1]
    if low > high:
        raise BeliefError(f"The range {quoted(target)} runs backwards. Put the lower level first, as in 6-8.")
    if low.denominator == high.denominator == 1:
        return {(int(low), int(high)): Fraction(1)}
    if low != high:
        raise BeliefError(f"The range {quoted(target)} must start and end on whole levels, as in 6-8.")
    below = int(low)
    return {(below, below): below + 1 - low, (below + 1, below + 1): low - below}
