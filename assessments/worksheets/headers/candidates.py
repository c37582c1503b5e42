"""A column as evidence: what its header texts say, and what its cells hold."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import groupby, islice, pairwise

from ..grid import Grid, cell_at
from ..level_words import step_of
from ..problems import column_letter
from .block import HeaderBlock
from .labels import FAIR, STRONG, WEAK, Label, read_label
from .profiles import Content, column_content, content_of, has_a_word

SAMPLED_ROWS = 200
_BEFORE_A_REASON = re.compile(r" ?[(—–:]| - ")
_LANGUAGE_TAG = re.compile(r"[ _-]\(?(?:ar|cn|de|en|es|fr|he|it|ja|jp|ko|kr|nl|pl|pt|ru|sv|th|tr|vi|zh)\)?$")


@dataclass(eq=False)
class Candidate:
    index: int
    stack: list[str]
    cells: list[str]
    content: Content
    labels: list[Label]
    roles: dict[str, float] = field(default_factory=dict)
    factor: str | None = None
    strength: int = 0
    # The texts that name the factor. The others may name an expert.
    factor_labels: list[Label] = field(default_factory=list)
    is_after_action: bool = False
    # Columns between the same two wholly empty ones.
    island: int = 0
    key: str = ""
    # Where tables with the same titles are judged together, `cells` are those of all of them.
    own_cells: list[str] = field(default_factory=list)

    @property
    def own_content(self) -> Content:
        return self.content if self.own_cells is self.cells else column_content(self.own_cells)

    @property
    def header(self) -> str:
        return " ".join(" ".join(self.stack).split())

    @property
    def is_coded(self) -> bool:
        """It holds marks such as Y, N or 1A(2), and no words."""
        filled = [cell for cell in self.cells if cell]
        return bool(filled) and not any(map(has_a_word, filled))

    @property
    def is_graded(self) -> bool:
        """It mostly holds words for levels, such as High."""
        steps = [step_of(cell) for cell in self.cells if cell and cell.casefold() != "none"]
        return sum(map(bool, steps)) * 2 > len(steps)

    @property
    def concepts(self) -> frozenset[str]:
        return frozenset().union(*(label.concepts for label in self.labels))


def sampled_rows(grid: Grid, block: HeaderBlock) -> list[list[str]]:
    return _without_footer(list(islice((cells for row, cells in grid.rows.items() if row > block.last), SAMPLED_ROWS)))


def column_candidates(grid: Grid, block: HeaderBlock) -> list[Candidate]:
    own = sampled_rows(grid, block)
    sample = block.shared_rows or own
    width = max(max(map(len, grid.rows.values())), max(block.stacks, default=0) + 1)
    unheaded = set(range(width)) - set(block.stacks)
    # A column without a header may be empty in the sample and hold something further down.
    below = islice((cells for row, cells in grid.rows.items() if row > block.last), SAMPLED_ROWS, None)
    filled_later = {index for cells in below for index, cell in enumerate(cells) if cell} if unheaded else set()
    candidates: list[Candidate] = []
    spans = {merge.right: merge.left for merge in grid.merges[:2000] if merge.top in block.rows}
    island = 0
    for index in range(width):
        stack, cells = block.stacks.get(index, []), [cell_at(row, index) for row in sample]
        own_cells = cells if sample is own else [cell_at(row, index) for row in own]
        if stack or any(own_cells) or index in filled_later:
            content = column_content(cells)
            if not stack and candidates:
                left = candidates[-1]
                is_rating = content == Content.RATINGS and _is_wording_of_rating(left, index)
                stack = left.stack if is_rating or _numbers_the_text(left, cells, spans.get(index)) else stack
            candidates.append(Candidate(index, stack, cells, content, list(map(read_label, stack)), island=island))
            candidates[-1].own_cells = own_cells
        elif not any(merge.left < index <= merge.right for merge in grid.merges[:2000] if merge.top == block.last):
            island += 1
    _join_islands(candidates)
    _drop_titles(candidates)
    _give_keys(candidates)
    expert_letters = _letters_under_every_factor(candidates)
    widths = Counter(text for candidate in candidates for text in set(candidate.stack))
    for candidate in candidates:
        if candidate.stack:
            candidate.roles = dict(_text_roles(candidate, widths))
            candidate.is_after_action = any(label.is_after_action for label in candidate.labels)
            _find_factor(candidate, expert_letters)
            if candidate.factor and candidate.content == Content.PROSE and _explains_levels(candidate.cells):
                candidate.content = Content.WORDS
    _set_translations_aside(candidates)
    _clear_stray_stages(candidates)
    _tell_rated_texts_from_ratings(candidates)
    return candidates


def _explains_levels(cells: list[str]) -> bool:
    """As "Low (seen at once)" does, and "Low battery alarm" does not."""
    leads = [_BEFORE_A_REASON.split(cell[:40], maxsplit=1)[0] for cell in cells if cell]
    return sum(len(lead) <= 10 and lead != "None" and step_of(lead) > 0 for lead in leads) * 3 > len(leads) * 2


def _give_keys(candidates: list[Candidate]) -> None:
    seen: Counter[str] = Counter()
    for candidate in candidates:
        title = candidate.header[:200].casefold()
        seen[title] += 1
        repeat = f" #{seen[title]}" if seen[title] > 1 else ""
        candidate.key = title + repeat if title else f"#{column_letter(candidate.index)}"


def _set_translations_aside(candidates: list[Candidate]) -> None:
    """Beside "action", "action_fr" is no second action. The first of them gets the role."""
    seen = set()
    for each in candidates:
        stem = _LANGUAGE_TAG.sub("", each.key)
        if each.content <= Content.WORDS and stem != each.key and stem in seen:
            each.roles, each.factor = {"extra": STRONG}, None
        seen.add(stem)


def _join_islands(candidates: list[Candidate]) -> None:
    """An empty column is only a spacer if both of its sides have titles and are filled in the same rows."""
    sides = [list(columns) for _island, columns in groupby(candidates, lambda each: each.island)]
    filled = [{row for each in side for row, cell in enumerate(each.cells) if cell} for side in sides]
    for place, (left, right) in enumerate(pairwise(sides)):
        shared, either = filled[place] & filled[place + 1], filled[place] | filled[place + 1]
        is_alike = len(shared) > 1 and len(shared) >= 0.8 * len(either)
        if is_alike and all(each.stack for each in (*left, *right)) and not (_is_scale(left) or _is_scale(right)):
            for each in right:
                each.island = left[-1].island


def _is_scale(side: list[Candidate]) -> bool:
    """Levels in a row, and what they mean."""
    if any(label.concepts & {"failure", "id", "number", "step", "item"} for each in side for label in each.labels):
        return False
    columns = (
        [int(cell) for cell in each.cells if cell.isascii() and cell.isdecimal() and len(cell) < 3] for each in side
    )
    fewest = 3 if side[0].concepts == {"rating"} else 4
    return any(len(levels) >= fewest and {b - a for a, b in pairwise(levels)} in ({1}, {-1}) for levels in columns)


def _clear_stray_stages(candidates: list[Candidate]) -> None:
    """A title block's "Revised" may happen to stand above one of the only three ratings."""
    rated = [each for each in candidates if each.factor and each.content > Content.WORDS]
    marked = [each for each in rated if each.is_after_action]
    if len(rated) == len({each.factor for each in rated}) == 3 and len(marked) < 3:
        for candidate in marked:
            candidate.is_after_action = candidate.labels[-1].is_after_action or "action" in candidate.concepts


def accept_only_ratings(candidates: list[Candidate], even_if_all_marked: bool) -> bool:
    """Unmarks "Final severity" and the like, if no other columns could hold the first ratings."""
    rated = [each for each in candidates if each.factor and each.content > Content.WORDS]
    marked = [each for each in rated if each.is_after_action]
    if not marked or len({each.factor for each in rated}) < 3:
        return False
    if any(each.factor and each not in rated and not each.roles for each in candidates):
        return False
    before = [each for each in candidates if each.index < marked[-1].index and not each.factor]
    unknown = sum(each.content == Content.RATINGS and not each.roles for each in before)
    if len(marked) == len(rated):
        is_only_set = even_if_all_marked and unknown < 2
    else:
        # Beside a plain Occurrence and Detection, "Final severity" is what the team settled on.
        follows_action = any(each.roles.keys() & {"action", "rpn"} for each in before)
        is_only_set = len(rated) == 3 and not follows_action and all("final" in each.header.lower() for each in marked)
    if is_only_set:
        for candidate in candidates:
            candidate.is_after_action &= not (candidate.factor or "rpn" in candidate.roles)
    return is_only_set


def _is_wording_of_rating(left: Candidate, index: int) -> bool:
    """One header over two columns, as in "High | 8"."""
    return left.index == index - 1 and left.content <= Content.WORDS and any(label.factor for label in left.labels)


def _numbers_the_text(left: Candidate, cells: list[str], merged_from: int | None) -> bool:
    """One header over two columns, as in "1A(2) | Fatigue"."""
    is_text = not any(label.factor for label in left.labels) and any(map(has_a_word, cells))
    return merged_from == left.index and left.is_coded and is_text


def _tell_rated_texts_from_ratings(candidates: list[Candidate]) -> None:
    """ "Crash (9)" reads as a rating, but is an effect where the severity has a column of its own."""
    named = {each.factor for each in candidates if each.factor_labels and each.content >= Content.NUMBERS}
    for each in candidates:
        is_text = max(each.roles.values(), default=0) >= STRONG and (each.factor or "severity") in named
        if is_text and each.content == Content.RATINGS and not each.factor_labels and not each.is_coded:
            each.content, each.factor = Content.PROSE, None


def _without_footer(sample: list[list[str]]) -> list[list[str]]:
    """Only the rows with ratings, if there are any, so that a legend below cannot outweigh a short table."""
    rated = [cells for cells in sample if sum(content_of(cell) == Content.RATINGS for cell in cells if cell) >= 3]
    if not rated:
        return sample
    end = next(index for index in reversed(range(len(sample))) if sample[index] is rated[-1])
    return sample[: end + 1]


def _drop_titles(candidates: list[Candidate]) -> None:
    """A text that stands over every column says nothing about any one of them."""
    headed = [candidate for candidate in candidates if candidate.stack]
    while len(headed) > 3 and all(len(each.stack) > 1 and each.stack[0] == headed[0].stack[0] for each in headed):
        for candidate in headed:
            candidate.stack, candidate.labels = candidate.stack[1:], candidate.labels[1:]


def _letters_under_every_factor(candidates: list[Candidate]) -> set[str]:
    """Experts called A to D, whose letters would otherwise be read as factors."""
    above = defaultdict(set)
    for candidate in candidates:
        if len(candidate.stack) > 1 and candidate.labels[-2].factor:
            above[candidate.stack[-1]].add(candidate.labels[-2].factor)
    return {text for text, factors in above.items() if len(factors) == 3}


def _text_roles(candidate: Candidate, widths: Counter[str]) -> dict[str, float]:
    """The lowest text is the most specific, unless it only finishes the one above, as "Mode" finishes "Failure"."""
    lowest, pair = candidate.labels[-1], read_label(" ".join(candidate.stack[-2:]))
    is_recommended = any(label.is_pure and "recommended" in label.concepts for label in candidate.labels[:-1])
    if (
        is_recommended
        and lowest.roles.keys() & {"prevention", "detection_controls"}
        and candidate.content != Content.RATINGS
    ):
        return {"action": STRONG + 1}
    is_of_effects = any(label.is_pure and label.roles.get("effect", 0) >= STRONG for label in candidate.labels[-2:-1])
    if is_of_effects and lowest.roles.keys() <= {"item", "function"} and lowest.roles and not lowest.factor:
        return {"effect": STRONG}  # "On the system"
    if lowest.factor or "priority" in lowest.concepts or len(candidate.stack) == 1:
        return lowest.roles
    if lowest.qualifier and not lowest.is_pure:
        # Under a title of its own, unknown words explain or translate it. Under a group, they name the column.
        upper = candidate.labels[-2]
        is_own_title = widths[candidate.stack[-2]] == 1 and upper.is_pure and len(candidate.stack) == 2
        return upper.roles if is_own_title and max(lowest.roles.values(), default=0) < FAIR else lowest.roles
    is_fragment = lowest.concepts <= {"mode", "name", "control", "action", "number", "id", "reason", "date", "type"}
    # A group such as "Failure analysis" is no part of the title below it.
    if len(candidate.labels) > 1 and "rating" in candidate.labels[-2].concepts and lowest.roles:
        return lowest.roles
    readings = [pair, lowest] if is_fragment else [lowest, pair]
    return next((label.roles for label in [*readings, *reversed(candidate.labels)] if label.roles), {})


def _find_factor(candidate: Candidate, expert_letters: set[str]) -> None:
    lowest, pair = candidate.labels[-1], read_label(" ".join(candidate.stack[-2:]))
    with_factor = [label for label in reversed(candidate.labels) if label.factor]
    if not with_factor and pair.factor and pair.is_pure:
        with_factor = [pair]
    is_under_word = len(with_factor) > 1 and not with_factor[1].is_letter
    if is_under_word and candidate.stack[-1] in expert_letters:
        with_factor.pop(0)
    elif is_under_word and with_factor[0].factor_strength == WEAK:
        with_factor.reverse()
    candidate.factor_labels = [
        label
        for label in with_factor
        if label is with_factor[0] or not label.is_letter or (label.factor == with_factor[0].factor and label is lowest)
    ]
    is_rating_role = not any(role == "rpn" or role.endswith(("_weight", "_reason")) for role in candidate.roles)
    if with_factor and (is_rating_role or candidate.roles.get("rpn") == WEAK):
        candidate.factor, candidate.strength = with_factor[0].factor, with_factor[0].factor_strength
        if with_factor[0].concepts & {"control", "action", "prevention", "date", "cost"} or (
            not lowest.factor and lowest.roles.keys() - {"expert", "item"}
        ):
            _keep_if_rated(candidate, FAIR)
    elif is_rating_role and lowest.is_pure and lowest.concepts & {"effect", "control"}:
        # "Impact" or "Control" over numbers.
        candidate.factor = "severity" if "effect" in lowest.concepts else "detection"
        if candidate.factor == "severity" and candidate.content == Content.WORDS and candidate.is_graded:
            candidate.strength = FAIR
        else:
            _keep_if_rated(candidate, WEAK)


def _keep_if_rated(candidate: Candidate, strength: int) -> None:
    candidate.strength = strength
    if candidate.content != Content.RATINGS:
        candidate.factor = None
