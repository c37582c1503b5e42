"""Single letters as the titles of ratings. Beyond S, O and D, what they stand for depends on the language."""

from itertools import permutations

from assessments.beliefs import FACTORS

from ..problems import ProblemLog
from ..questions import Answer, titled
from .candidates import Candidate
from .labels import WEAK
from .languages import LETTERS
from .profiles import Content
from .rating_columns import agreement
from .words import fold, language_of


def read_letters(candidates: list[Candidate]) -> None:
    """Gives the letters over ratings the meaning that they have in the language of the other titles."""
    lettered = [each for each in candidates if each.stack and len(each.stack[-1]) == 1]
    if not lettered or not (meanings := LETTERS.get(language_of(each.header for each in candidates))):
        return
    letters = {fold(each.stack[-1]) for each in lettered}
    if letters >= {"о"} and letters & {"s", "d"}:
        meanings = {"о": "occurrence"}  # a Cyrillic O, typed for the Latin one
    for each in lettered:
        if (letter := fold(each.stack[-1])) in meanings and each.content >= Content.NUMBERS:
            each.factor, each.strength, each.factor_labels = meanings[letter], WEAK, each.labels[-1:]
            each.roles.pop("rpn", None)


def ask_about_letters(chosen: list[Candidate], columns: list[Candidate], log: ProblemLog) -> None:
    """`chosen` are the rating columns that nobody chose by hand."""
    guessed = [each for each in chosen if each.strength == WEAK and len(each.stack[-1]) <= 2 and any(each.cells)]
    if not guessed or len({each.factor for each in chosen}) < len(chosen):
        return
    if len(guessed) == 1 and len(chosen) == 3 and any(agreement(tuple(chosen), each) > 0.9 for each in columns):
        return  # the third factor of a stated product

    def reading(factors: tuple[str, ...]) -> str:
        return ", ".join(f"{each.stack[-1]} is {factor}" for each, factor in zip(guessed, factors, strict=True))

    ours = tuple(str(each.factor) for each in guessed)
    free = [factor for factor in FACTORS if factor in ours or all(each.factor != factor for each in chosen)]
    others = [
        Answer(reading(factors), tuple(titled(each.key, factor) for each, factor in zip(guessed, factors, strict=True)))
        for factors in permutations(free, len(guessed))
        if factors != ours
    ]
    if len(guessed) == 1:
        others.append(Answer(f"{guessed[0].stack[-1]} is no rating", (titled(guessed[0].key, "text"),)))
    log.ask(
        "letters:" + " ".join(each.key for each in guessed),
        f"Single letters mean different things in different forms. They were read so: {reading(ours)}. Is that right?",
        Answer(f"Yes, {reading(ours)}"),
        *others,
    )
