"""Chooses the columns that hold the ratings, among repeats for other experts or for after the actions."""

import re
from collections import defaultdict
from itertools import islice, product
from math import prod

from assessments.beliefs import FACTORS

from ..grid import kind_of
from ..problems import ProblemLog, column_letter
from ..questions import Answer, titled
from ..types import TEAM_DECISION
from .candidates import Candidate
from .labels import FAIR, STRONG, WEAK, read_label
from .profiles import Content, as_number
from .words import SCALE_HINT

_NOT_A_NAME = {"before", "after", "target", "result", "action", "summary", "effect", "cause", "failure", "risk"}
_STAGE = re.compile(
    r"as.is|to.be|old|alt|now|today|proposed|recommended|first|second|1st|2nd"
    r"|gross|net|raw|(?:un)?controlled|(?:un)?treated|brute?|nette|brutto|netto|(?:\d+[./-])*(?:19|20)\d\d(?:[./-]\d+)*"
    r"|(?:round|runde|iteration|phase|stage|stand|state|version|v|q|cycle|year) ?[\d./-]+",
    re.IGNORECASE,
)
_NEVER_A_NAME = re.compile(r"average|avg|median|after|revised|residual|action|mitigat|optimi", re.IGNORECASE)


def choose_ratings(columns: list[Candidate], log: ProblemLog) -> dict[Candidate, str]:
    """The rating columns, each with its expert's name if experts stand side by side."""
    options = _plausible([column for column in columns if column.factor], columns)
    if by_expert := _side_by_side(options, columns):
        if not all(read_label(name).concepts & {"expert", "person"} for name in by_expert.values()):
            _ask_about_experts(by_expert, log)
        _warn_of_possible_experts(list(by_expert), options, columns, log)
        return by_expert
    blocks = _blocks([option for option in options if not option.is_after_action], columns)
    if not blocks:
        return {}
    chosen = _best_of(blocks[0], columns, log)
    if len(chosen) == 2:
        chosen = _completed_by_rpn(chosen, columns, log)
    unexplained = [
        column
        for block in blocks[1:]
        for column in block
        if column.content == Content.RATINGS and not _between(chosen[-1], column, columns, "action")
    ]
    if len(unexplained) >= 2:
        sets = (chosen, *(_best_of(block, columns, ProblemLog("")) for block in blocks[1:]))
        as_experts = [
            titled(each.key, f"{each.factor}:Expert {number}") for number, one in enumerate(sets, 1) for each in one
        ]
        log.ask(
            f"repeats:{unexplained[0].key}",
            f"The ratings are taken from columns {_letters(chosen)}. Columns {_letters(unexplained)} repeat them, and "
            "are kept as ratings after an action. Are they another expert's instead?",
            Answer("No, they are those after an action"),
            Answer("Yes, each set is another expert's", tuple(as_experts)),
        )
    elif all(_has_own_name(column) for column in chosen):
        _warn_of_possible_experts(chosen, options, columns, log)
    return dict.fromkeys(chosen, "")


def _ask_about_experts(by_expert: dict[Candidate, str], log: ProblemLog) -> None:
    first, *others = names = list(dict.fromkeys(by_expert.values()))
    later = {others[0]: "new_"} | dict.fromkeys(others[1:])
    stages = (
        titled(each.key, f"{each.factor}:" if name == first else f"new_{each.factor}" if later[name] else "text")
        for each, name in by_expert.items()
    )
    log.ask(
        f"experts:{first.casefold()}",
        f"The repeated rating columns were read as experts: {', '.join(names)}. Is that right?",
        Answer("Yes, they are experts"),
        Answer(f"No, {first} is before the actions, and {others[0]} after them", tuple(stages)),
    )


def _has_own_name(column: Candidate) -> bool:
    names = [label.qualifier for label in column.labels if any(map(str.isalpha, label.qualifier))]
    return any(not _STAGE.fullmatch(name) and "before" not in read_label(name).concepts for name in names)


def _warn_of_possible_experts(
    chosen: list[Candidate], options: list[Candidate], columns: list[Candidate], log: ProblemLog
) -> None:
    """Post, New and Max are names as well as header words."""
    left_out = [
        option
        for option in options
        if option not in chosen
        and option.content == Content.RATINGS
        and not _NEVER_A_NAME.search(option.header)
        and not _between(chosen[-1], option, columns, "action")
    ]
    if len({option.factor for option in left_out}) >= 2:
        log.warn(
            f"Columns {_letters(left_out)} were taken for ratings after an action or a summary, and do not count. "
            "If they are another expert's, name the expert for those columns."
        )


def _letters(columns: list[Candidate]) -> str:
    return ", ".join(column_letter(column.index) for column in columns[:12])


def _between(first: Candidate, second: Candidate, columns: list[Candidate], *roles: str) -> bool:
    low, high = sorted((first.index, second.index))
    return any(column.roles.get(role, 0) > WEAK for column in columns if low < column.index < high for role in roles)


def _plausible(options: list[Candidate], columns: list[Candidate]) -> list[Candidate]:
    name = max(columns, key=lambda column: column.roles.get("name", 0), default=None)
    beside_name = [option for option in options if name and option.island == name.island]
    if len({option.factor for option in beside_name}) == 3 and not _side_by_side(options, columns):
        options = beside_name
    options = [option for option in options if option.content != Content.PROSE]
    # Words are ratings only for want of numbers; each is then reported, which is better than a missing column.
    numeric = {option.factor for option in options if option.content > Content.WORDS and not option.is_after_action}
    has_words = {option.factor for option in options if option.content == Content.WORDS}
    are_in_words = len(has_words) > 1 or any(kind_of(cell) == "label" for each in options for cell in each.cells)
    options = [
        option
        for option in options
        if option.content > Content.WORDS
        or (option.strength > WEAK and option.factor not in numeric and _rates_in_words(option, are_in_words))
    ]
    strong = [option for option in options if option.strength > WEAK]
    options = [option for option in options if option.strength > WEAK or not _is_outdone(option, strong, columns)]
    factors = {option.factor for option in options}
    # Without detection, as in ISO 14971, a P beside the S is its probability.
    is_likely = bool(strong) or all(option.content == Content.RATINGS and option.factor_labels for option in options)
    is_pair = factors == set(FACTORS[:2]) and is_likely and abs(options[0].index - options[1].index) == 1
    return options if len(factors) == 3 or is_pair else strong


def _rates_in_words(column: Candidate, others_do: bool) -> bool:
    """Under Detection, "High" is a rating, and so is "Easy" beside such. A new word in each row is a control."""
    filled = [cell for cell in column.cells if cell]
    is_varied = len(set(filled)) == len(filled) > 3 and not column.is_coded
    return not column.roles or column.is_graded or (others_do and not is_varied)


def _is_outdone(weak: Candidate, strong: list[Candidate], columns: list[Candidate]) -> bool:
    """Whether a clearer header names the same factor within the same set of ratings."""
    rivals = [other for other in strong if other.factor == weak.factor and not other.is_after_action]
    nearest = min(rivals, key=lambda other: abs(other.index - weak.index), default=None)
    return nearest is not None and not _between(weak, nearest, columns, "action", "rpn")


def _side_by_side(options: list[Candidate], columns: list[Candidate]) -> dict[Candidate, str]:
    options = [option for option in options if option.content >= Content.NUMBERS]
    shared = set.intersection(*(set(option.stack) for option in options)) if options else set()
    groups: dict[str, dict[str | None, Candidate]] = defaultdict(dict)
    for option in options:
        if name := expert_of(option, shared):
            groups[name].setdefault(option.factor, option)
    groups = {name: group for name, group in groups.items() if len(group) >= 2 or _names_a_person(name)}
    chosen = sorted(((column, name) for name in groups for column in groups[name].values()), key=lambda x: x[0].index)
    needed = 3 if any(column.factor == "detection" for column in options) else 2
    if len(groups) < 2 or len({column.factor for column, _ in chosen}) < needed:
        return {}
    if not all(map(_names_a_person, groups)):
        if _between(options[0], chosen[-1][0], columns, "action"):
            return {}
        # S1 O1 D1 S2 O2 D2 more often means before and after than two experts.
        if len(groups) == 2 and all(name.isdigit() for name in groups):
            return {}
    return {column: f"Expert {name}" if name.isdigit() else name for column, name in chosen}


def _names_a_person(name: str) -> bool:
    return bool(read_label(name).concepts & {"expert", "person"})


def expert_of(column: Candidate, shared: set[str]) -> str:
    """The part of a column's header that is neither the factor nor common to all rating columns."""
    names = [
        " ".join((label.qualifier if any(label is each for each in column.factor_labels) else text).split())
        for text, label in zip(column.stack, column.labels, strict=True)
        if text not in shared
    ]
    names = [name for name in names if any(map(str.isalnum, name)) and not SCALE_HINT.fullmatch(name.strip("()[]"))]
    name = next((name for name in reversed(names) if _may_be_expert(name)), "")
    if name.casefold() == TEAM_DECISION.casefold():
        return TEAM_DECISION
    if column.is_after_action and not _names_a_person(name):
        return ""
    return "" if any(read_label(other).is_after_action for other in names if other != name) else name


def _may_be_expert(name: str) -> bool:
    label = read_label(name)
    if _names_a_person(name):
        return not (label.is_after_action and label.is_pure)
    if _STAGE.fullmatch(name):
        return False
    if label.concepts & _NOT_A_NAME and (label.is_pure or label.concepts & {"before", "after", "action", "summary"}):
        return False
    return not (label.is_pure and label.concepts & {"rating", "control", "prevention", "criticality"})


def _blocks(options: list[Candidate], columns: list[Candidate]) -> list[list[Candidate]]:
    """Splits the rating columns wherever the set of three starts again."""
    blocks: list[list[Candidate]] = []
    for option in options:
        if not blocks:
            blocks.append([])
        elif option.factor in (seen := {column.factor for column in blocks[-1]}):
            previous = blocks[-1][-1]
            repeats = sum(len([each for each in options if each.factor == factor]) > 1 for factor in FACTORS)
            starts_again = len(seen) == 3 and previous.factor != option.factor and repeats > 1
            if starts_again or _between(previous, option, columns, "action", "rpn"):
                blocks.append([])
        elif len(seen) == 2 and _between(blocks[-1][-1], option, columns, "rpn") and _has_repeat(option, options):
            blocks.append([])
        blocks[-1].append(option)
    return blocks


def _has_repeat(option: Candidate, options: list[Candidate]) -> bool:
    """Whether the columns from this one on name all three factors, as a second set does."""
    return len({other.factor for other in options if other.index >= option.index}) == 3


def _best_of(block: list[Candidate], columns: list[Candidate], log: ProblemLog) -> list[Candidate]:
    rivals = []
    for factor in FACTORS:
        ranked = sorted(
            (column for column in block if column.factor == factor),
            key=lambda column: (
                -column.content,
                -column.strength,
                bool(column.roles.keys() - {"item"}),
                # "No. of occurrences" is a count.
                {"number", "of"} <= column.concepts,
            ),
        )
        if ranked:
            rivals.append([column for column in ranked if column.content == ranked[0].content])
    stated = next((column for column in columns if column.roles.get("rpn", 0) >= STRONG), None)
    combinations = list(islice(product(*rivals), 64))
    best = max(combinations, key=lambda combination: agreement(combination, stated) if stated else 0)
    chosen = list(best)
    for column, group in zip(chosen, rivals, strict=True):
        others = [other for other in group if other is not column and other.strength >= column.strength]
        if others and column.content == Content.RATINGS:
            log.ask(
                f"rivals:{column.key}",
                f"Column {_letters([column])} was read as {column.factor}, but column {_letters(others)} could be too. "
                "Is that right?",
                Answer(f'Yes, "{column.header[:40]}"'),
                *(Answer(f'No, "{each.header[:40]}"', (titled(each.key, str(each.factor)),)) for each in others),
                column=column.index,
            )
    # In "S, O, R" the R is the product, not the Italian letter for detection.
    if len(chosen) == 3 and chosen[2].strength == WEAK and agreement(tuple(chosen[:2]), chosen[2]) > 0.9:
        chosen.pop()
    return sorted(chosen, key=lambda column: column.index)


def _completed_by_rpn(chosen: list[Candidate], columns: list[Candidate], log: ProblemLog) -> list[Candidate]:
    """A third factor under an unknown header gives itself away by completing the stated RPN."""
    stated = next((column for column in columns if column.roles.get("rpn", 0) >= STRONG), None)
    (missing,) = set(FACTORS) - {column.factor for column in chosen}
    for column in columns:
        is_free = column.content == Content.RATINGS and not (
            column.factor or column.is_after_action or column is stated
        )
        if stated and is_free and agreement((*chosen, column), stated) > max(0.8, agreement(tuple(chosen), stated)):
            column.factor, column.strength = missing, FAIR
            log.ask(
                f"completes:{column.key}",
                f'"{column.header[:40]}" was read as {missing}, because it completes the stated RPN. Is that right?',
                Answer(f"Yes, it is {missing}"),
                Answer("No, keep it as text", (titled(column.key, "text"),)),
                column=column.index,
            )
            return sorted([*chosen, column], key=lambda each: each.index)
    return chosen


def agreement(factors: tuple[Candidate, ...], stated: Candidate) -> float:
    """The share of sampled rows in which `stated` is the product of `factors`."""
    matches = []
    for cells in zip(stated.cells, *(factor.cells for factor in factors), strict=True):
        numbers = [number for cell in cells if (number := as_number(cell)) is not None]
        if len(numbers) == len(cells):
            matches.append(abs(prod(numbers[1:]) - numbers[0]) <= 0.5)
    return sum(matches) / len(matches) if matches else 0
