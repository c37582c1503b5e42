"""What one header text could mean, before looking at the cells below it."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby, takewhile

from assessments.beliefs import FACTORS

from .vocabulary import FACTOR_LETTERS
from .words import SCALE_HINT, UNSPACED, Word, split_words

WEAK, FAIR, STRONG = 1, 2, 3
_MAX_LABEL_LENGTH = 200
_LETTER_AND_WORDS = re.compile(r"([SOD])\s*\([^()]{3,}\)|[^()]+[(（]([SOD])[)）]")
# Where a title's translation begins: on a new line, in brackets, or in another script.
_TRANSLATION = re.compile(r"\n|[(（]|(?<=[^\0-\u036f])[ /]*(?=[A-Za-z]{3})|(?<=[a-z])[ /]*(?=[^\0-\u036f\W])")
_AN_ID = re.compile(r"F[MCE][-_.]?\d[\d.-]{0,20}")
_LISTING = re.compile(r"[/&+]| and ")
_SUBJECTS = {"mode", "effect", "cause"}
_PROTECTING = {"safety", "protection", "protective", "recovery", "fallback", "monitoring", "diagnostic"}
_GLUE = {"of", "filler", "rating"}
_FACTOR_CONCEPTS = {*FACTORS, "probability"}
_STAGE = {"before", "after", "target", "result", "action"}


@dataclass(frozen=True)
class Label:
    concepts: frozenset[str] = frozenset()
    factor: str | None = None
    factor_strength: int = 0
    is_letter: bool = False
    roles: dict[str, float] = field(default_factory=dict)
    # What is left beside the factor: the "Quality" of "Severity (Quality)".
    qualifier: str = ""
    # Made of header words alone, as a cell of data seldom is.
    is_pure: bool = False
    is_after_action: bool = False


@lru_cache(maxsize=8192)
def _read_label(text: str) -> Label:
    words = split_words(text)
    concepts = frozenset(word.concept for word in words if word.concept)
    factor, strength, factor_words = _factor(words, concepts)
    if not factor and (match := _LETTER_AND_WORDS.fullmatch(text)) and not concepts & {*_FACTOR_CONCEPTS, "rpn"}:
        factor, strength = FACTOR_LETTERS[(match[1] or match[2]).lower()], FAIR
        factor_words = words[:1] if match[1] else words[-1:]
    rest = [word for word in words if word not in factor_words]
    is_pure = all(word.concept or len(word.typed) == 1 or word.text.isdigit() for word in rest)
    # Any text in an unspaced script falls into single letters.
    strays = sum(not word.concept and UNSPACED.match(word.typed) is not None for word in rest)
    is_pure = is_pure and strays <= max(2, len(words) - strays)
    roles = _roles(text, words, concepts, factor, is_pure)
    if factor and not is_pure:
        strength = min(strength, FAIR)
    return Label(
        concepts,
        factor,
        strength,
        is_letter=bool(factor) and not concepts & _FACTOR_CONCEPTS,
        roles=roles,
        qualifier=_qualifier(text, rest) if factor else " ".join(text.split()),
        is_pure=is_pure and bool(factor or concepts - {"of", "filler"} or (concepts and len(text) > 4)),
        is_after_action=_is_after_action(text, concepts, factor),
    )


def read_label(text: str) -> Label:
    if _AN_ID.fullmatch(text):
        return Label(qualifier=text)
    if not any(map(str.isalpha, text[:_MAX_LABEL_LENGTH])) and text != "#":
        return Label(qualifier="" if SCALE_HINT.search(text[:20]) else text[:20])
    label = _read_label(text[:_MAX_LABEL_LENGTH])
    if len(label.concepts & _SUBJECTS) > 1:
        # A loose translation may name another subject than the title does.
        own = _read_label(_TRANSLATION.split(text[:_MAX_LABEL_LENGTH], maxsplit=1)[0])
        if own.is_pure and len(own.concepts & _SUBJECTS) == 1 and _is_translated(text):
            return own
    # A header may explain itself after its first line or in brackets, in words that would mislead.
    title = re.split(r"\n|\(|:| - ", text[:_MAX_LABEL_LENGTH], maxsplit=1)[0]
    if len(text) - len(title) > 25 and not label.is_pure:
        short = _read_label(title)
        if short.factor or max(short.roles.values(), default=0) >= STRONG:
            return short
    return label


def _is_translated(text: str) -> bool:
    return "(" in text or len({letter < "\u0370" for letter in text if letter.isalpha()}) == 2


def _factor(words: list[Word], concepts: frozenset[str]) -> tuple[str | None, int, list[Word]]:
    named = concepts & _FACTOR_CONCEPTS
    if "rpn" in concepts or "priority" in concepts:
        return None, 0, []
    if named:
        # "Probability of detection" is detection, and "Severity x probability" is no factor at all.
        factors = set(named - {"probability"}) if "severity" not in named else set(named)
        if len(factors) > 1:
            return None, 0, []
        factor = factors.pop() if factors else "occurrence"
        own = [word for word in words if word.concept in named]
        letters = [word for word in words if FACTOR_LETTERS.get(word.text) == factor]
        # In "Expert A occurrence" the letter belongs to the name.
        if concepts & {"expert", "person"}:
            letters = []
        return factor, FAIR if named == {"probability"} and not letters else STRONG, own + letters[-1:]
    letters = [word for word in words if word.text in FACTOR_LETTERS]
    usual = [word for word in letters if word.text in "sod"]
    if len(usual) > 1 or not letters or len(words) > 5:
        return None, 0, []
    letter = usual[0] if usual else letters[-1]
    others = {word.concept for word in words if word != letter} - {None}
    if not others <= _STAGE | _GLUE | {"expert", "person", "weight", "reason", "summary", "system", "step"}:
        return None, 0, []
    if len(words) > 1 and (letter not in (words[0], words[-1]) or (letter.typed.islower() and not usual)):
        return None, 0, []
    return FACTOR_LETTERS[letter.text], STRONG if usual else WEAK, [letter]


def _qualifier(text: str, rest: list[Word]) -> str:
    kept = [word.typed for word in rest if word.concept not in ("rating", "of", "reason")]
    # A compound word comes once for each of its concepts.
    kept = [typed for typed, _ in groupby(kept)]
    if not kept:
        return ""
    # Cut from the text itself where possible, so that a name keeps its dots and hyphens.
    as_typed = re.search(r"[\W_]*".join(map(re.escape, kept)), text)
    return " ".join((as_typed[0] if as_typed else " ".join(kept)).replace("_", " ").split())


def _is_after_action(text: str, concepts: frozenset[str], factor: str | None) -> bool:
    if "before" in concepts and "after" not in concepts:
        return False
    if factor and (text.rstrip().endswith(("'", "’", "′")) or concepts & {"target", "result"}):
        return "effect" not in concepts
    if re.search("前|before|avant|antes", text, re.IGNORECASE):
        return False
    if "action" in concepts:
        return bool(concepts & {"after", "result"})
    # The "final" of "Severity of the final effect" describes the effect.
    return "after" in concepts and not concepts & {"effect", "failure", "cause"}


def _roles(
    text: str, words: list[Word], concepts: frozenset[str], factor: str | None, is_pure: bool
) -> dict[str, float]:
    texts, is_listed = {word.text for word in words}, _LISTING.search(text) is not None
    if "rpn" in concepts or {"risk", "priority"} <= concepts or set(FACTORS) <= concepts or set("sod") <= texts:
        return {"rpn": STRONG}
    if len(words) == 2 and texts in ({"v", "t"}, {"r", "d"}):  # who and by when, on the forms of VDA and APIS
        return {"action_owner": FAIR}
    if "priority" in concepts or ("special" in concepts and not concepts & {"function", "cause", "control"}):
        return {}
    if factor and concepts & {"weight", "reason"}:
        return {f"{factor}_{'weight' if 'weight' in concepts else 'reason'}": STRONG}
    if texts in ({"c"}, {"r"}) or (concepts & {"criticality", "risk"} and concepts <= {"criticality", "risk", *_GLUE}):
        return {"rpn": WEAK, **({"name": WEAK} if concepts == {"risk"} and is_pure else {})}
    if "mechanism" in texts and ("detection" in concepts or texts & _PROTECTING):
        concepts = concepts - {"cause"} | {"control"}
    roles = _action_roles(concepts, is_listed) or _control_roles(concepts) or _subject_roles(words, concepts, is_pure)
    if not roles and factor == "detection" and "detection" in concepts:
        return {"detection_controls": FAIR}
    return roles


def _action_roles(concepts: frozenset[str], is_listed: bool) -> dict[str, float]:
    if "owner" in concepts:
        return {"action_owner": STRONG}
    if "due" in concepts and not concepts & {"failure", "cause", "effect", "risk", "detection", "occurrence"}:
        return {"action_due": STRONG}
    if "date" in concepts and concepts & {"target", "action"} and "result" not in concepts:
        return {"action_due": FAIR}
    if {"status", "action"} <= concepts and is_listed:  # "Mitigation / status"
        return {"action": STRONG, "action_status": FAIR}
    if "status" in concepts:
        return {"action_status": STRONG if "action" in concepts else FAIR}
    if "saving" in concepts:
        return {"saving": STRONG}
    if "cost" in concepts and not concepts & {"failure", "effect"}:
        return {"action_cost": STRONG if "action" in concepts else FAIR}
    return {}


def _control_roles(concepts: frozenset[str]) -> dict[str, float]:
    if not concepts & {"control", "action", "prevention", "recommended"}:
        return {}
    if concepts & {"result", "id", "number", "date"} or {"action", "type"} <= concepts:
        return {"extra": STRONG}
    if "recommended" in concepts:
        return {"action": STRONG + 1}
    as_action: dict[str, float] = {"action": WEAK} if "action" in concepts and "before" not in concepts else {}
    if "prevention" in concepts:
        return {"prevention": STRONG, **as_action}
    if "detection" in concepts:
        return {"detection_controls": STRONG, **as_action}
    if "action" in concepts and not concepts & {"before", "control"}:
        return {"action": STRONG if "failure" not in concepts else FAIR}
    if "risk" in concepts:  # in ISO 14971, risk controls are what is done about the risk
        return {"prevention": FAIR, **({} if "before" in concepts else {"action": WEAK})}
    return {"detection_controls": FAIR, "prevention": WEAK}


def _subject_roles(words: list[Word], concepts: frozenset[str], is_pure: bool) -> dict[str, float]:
    # In "Effect of the failure mode" the subject comes before the "of"; in "Failure mode effect" it comes last.
    head = [word.concept for word in takewhile(lambda word: word.concept != "of", words)]
    if not set(head) - {None, "filler", "name", "type", "rating", "number"}:
        head = [word.concept for word in words]
    telling = concepts - {"filler", "of"}
    if "expert" in head:
        return {"expert": STRONG if is_pure and telling <= {"expert", "name", "id", "number"} else WEAK}
    if telling & {"id", "number"} and is_pure and not telling & {"name", "effect", "cause", "function"}:
        if telling <= {"id", "number", "failure", "mode", "risk"}:
            if any(word.text == "code" for word in words):  # often a class of failures, where there is an ID too
                return {"ref": STRONG - 0.25}
            return {"ref": STRONG + ("mode" in telling) if "id" in telling else FAIR}
        if telling <= {"id", "number", "item"} and any(word.text == "item" for word in words):
            return {"ref": WEAK}
        return {"item": WEAK / 2} if telling & {"item", "step"} else {}
    if words and words[0].text == "why":
        return {"cause": FAIR}
    if telling == {"reason"} and words[-1].text in ("reason", "reasons"):
        return {"cause": WEAK}
    subjects = [concept for concept in head if concept in ("mode", "effect", "cause")]
    if "mode" in subjects and "failure" not in concepts and not (is_pure and telling <= {"mode", "name", "risk"}):
        subjects.remove("mode")
    if subjects and not ("function" in head and subjects == ["cause"]):
        roles: dict[str, float] = {"name" if subject == "mode" else subject: FAIR for subject in subjects}
        roles["name" if subjects[-1] == "mode" else subjects[-1]] = STRONG + is_pure / 2
        return dict.fromkeys(roles, WEAK) if telling & {"id", "number", "rating", "type"} - {*_level(words)} else roles
    if "failure" in head and not telling & {"rating", "date", *_FACTOR_CONCEPTS}:
        if "reason" in telling:
            return {"cause": FAIR}
        return {"name": STRONG if "type" in telling and is_pure else FAIR if is_pure else WEAK}
    if roles := _structure_roles(head, concepts, is_pure):
        return roles
    if is_pure and telling and telling <= {"person", "name"} and "person" in telling:
        return {"expert": WEAK}
    if is_pure and telling and telling <= {"risk", "name"}:
        return {"name": WEAK + ("risk" in telling) / 2}
    return {}


def _level(words: list[Word]) -> set[str]:
    """ "Level" in "Effect on the next level" does not make it a column of grades."""
    return {"rating"} if any(word.text in ("level", "niveau", "nivel") for word in words) else set()


def _structure_roles(head: list[str | None], concepts: frozenset[str], is_pure: bool) -> dict[str, float]:
    bonus = ("focus" in concepts) + is_pure / 4
    roles: dict[str, float] = {}
    things = [concept for concept in head if concept in ("item", "step", "system", "function", "requirement")]
    if "function" in things or "requirement" in things:
        roles["function"] = (STRONG if "function" in things else WEAK) + bonus + ("step" in concepts) / 2
        if things[0] in ("item", "step", "system"):
            roles["item"] = FAIR if things[0] != "system" else WEAK
    elif things and concepts == {"person", "step"} and head[-1] == "step":  # the "User task" of a use FMEA
        roles["item"] = FAIR
    elif things and not concepts & {"type", "date", "person"}:
        roles["item"] = (WEAK if set(things) == {"system"} else STRONG) + bonus
    return roles
