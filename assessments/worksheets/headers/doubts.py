"""Asks where the titles and the cells leave open what a column holds."""

from itertools import combinations, permutations, product

from assessments.beliefs import FACTORS

from ..layout import ROLES
from ..problems import ProblemLog, column_letter
from ..questions import Answer, titled
from .candidates import Candidate
from .labels import FAIR, STRONG
from .profiles import Content
from .rating_columns import agreement

_MOST_OFFERED = 6


def called(column: Candidate) -> str:
    return f'"{column.header[:40]}"' if column.header else f"column {column_letter(column.index)}"


def _instead(role: str, columns: list[Candidate]) -> list[Answer]:
    return [Answer(f"No, {called(each)}", (titled(each.key, role),)) for each in columns[:_MOST_OFFERED]]


def factors_of_a_product(columns: list[Candidate], log: ProblemLog) -> dict[Candidate, str]:
    """Under unknown titles, three columns of levels give themselves away if a fourth is their product."""
    levels = [each for each in columns if each.content == Content.RATINGS and each.stack][:_MOST_OFFERED]
    products = [each for each in columns if each.content == Content.NUMBERS and len(set(each.cells)) > 2]
    for stated, three in product(products[:_MOST_OFFERED], combinations(levels, 3)):
        if all(len(set(each.cells)) > 1 for each in three) and agreement(three, stated) > 0.8:
            break
    else:
        return {}
    fitting = [
        each for each in permutations(FACTORS) if all(c.factor in (None, f) for c, f in zip(three, each, strict=True))
    ]
    readings = [list(zip(three, order, strict=True)) for order in fitting or [FACTORS]]
    answers = [
        Answer(
            ", ".join(f"{called(each)} is {factor}" for each, factor in pairs),
            tuple(titled(c.key, f) for c, f in pairs),
        )
        for pairs in readings
    ]
    message = f"The titles are not known, but {called(stated)} is the product of three columns. Which is which?"
    log.ask(f"product:{stated.key}", f"{message} For now, {answers[0].label}.", *answers)
    for column, factor in readings[0]:
        column.factor, column.strength = factor, FAIR
    stated.roles["rpn"] = STRONG
    return dict.fromkeys(three, "")


def ask_about_rivals(roles: dict[Candidate, str], unused: list[Candidate], log: ProblemLog) -> None:
    """`roles` leaves out what was chosen by hand."""
    for column, role in roles.items():
        if role not in ("name", "cause", "effect") or role not in column.roles:
            continue
        rivals = [
            each
            for each in unused
            if each.roles.get(role, 0) >= column.roles[role] and each.content <= Content.WORDS
            if not (each.is_after_action or each.is_coded) and each.cells != column.cells
        ]
        if rivals:
            log.ask(
                f"rivals:{column.key}",
                f"{called(column)} was read as the {ROLES[role].lower()}, but {called(rivals[0])} could be too, and is "
                "kept as text. Is that right?",
                Answer(f"Yes, {called(column)}"),
                *_instead(role, rivals),
                column=column.index,
            )


def ask_about_name(column: Candidate, unused: list[Candidate], log: ProblemLog) -> None:
    texts = [each for each in unused if each.content <= Content.WORDS and each is not column and not each.factor]
    log.ask(
        f"name:{column.key}",
        f"No column is headed Failure mode, so {called(column)} was used for it. Is that right?",
        Answer(f"Yes, {called(column)}"),
        *_instead("name", texts),
        column=column.index,
    )


def _holds_levels(column: Candidate) -> bool:
    is_a_result = column.concepts & {"risk", "priority", "criticality", "status"}
    return column.content == Content.RATINGS or (
        column.content == Content.WORDS and column.is_graded and not is_a_result
    )


def ask_about_missing_factors(
    roles: dict[Candidate, str], unused: list[Candidate], factors: int, log: ProblemLog
) -> None:
    ratings = tuple(column for column, role in roles.items() if role in FACTORS)
    missing = [factor for factor in FACTORS[:factors] if factor not in roles.values()]
    if not missing:
        return
    message = f"No column of {' or '.join(missing)} ratings was found."
    if any(each.factor in missing and each.is_after_action for each in unused):
        message += " Ratings after an action do not count."
    stated = next((each for each in unused if each.roles.get("rpn", 0) >= STRONG and not each.is_after_action), None)
    if stated and len(ratings) == 2 and stated.content != Content.EMPTY and agreement(ratings, stated) < 0.5:
        message += f" Yet {called(stated)} is not the product of the other two."
    numeric = [each for each in unused if _holds_levels(each) and not each.is_after_action]
    numeric = [each for each in numeric if not each.roles.keys() & {"rpn", "ref"} and "id" not in each.concepts]
    numeric = [each for each in numeric if len(ratings) < 2 or agreement(ratings, each) < 0.9]
    if not numeric:
        log.warn(f"{message} If there is one, choose it yourself.", question="missing:")
        return
    offers = [
        Answer(f"{called(each)} is {factor}", (titled(each.key, factor),))
        for each in numeric[:_MOST_OFFERED]
        for factor in missing
    ]
    log.ask(f"missing:{' '.join(missing)}", f"{message} Is there one?", Answer("No, there is none"), *offers)
