"""Words that stand for levels: which end of a scale they name, and how far."""

import re

from .headers.words import fold, folded_pattern


def _pattern(words: str) -> re.Pattern[str]:
    return folded_pattern(rf"(?<![a-z])(?:{words})(?![a-z]{{3}})")


# From the mildest to the worst. Where two fit a text, the one that starts first counts, and then the longer.
_STEPS = tuple(
    map(
        _pattern,
        (
            "very low|lowest|none|no effect|negligible|insignificant|trivial|cosmetic|never|remote|best"
            "|(?:extremely|very) (?:unlikely|rare)|improbable|almost never|sehr (?:gering|niedrig)|tres faible"
            "|negligeable|muy baj|zeer laag|очень низк\\w*|很低|极低|可忽略|無視|매우 낮",
            "low|minor|slight|marginal|unlikely|rare|seldom|gering|niedrig|selten|faible|mineur|baj[ao]|baix[ao]|leve"
            "|laag|nisk|dusuk|rendah|низк\\w*|低|轻|軽|낮|경미",
            "medium|moderate|occasional|possible|serious|mittel|moyen|medi[ao]|moderad|gemiddeld|sredni|orta|sedang"
            "|средн\\w*|中|一般|보통",
            "high|major|severe|critical|likely|probable|often|hoch|eleve|majeur|grave|alt[ao]|hoog|wysok|yuksek|tinggi"
            "|высок\\w*|高|严重|重大|높|심각",
            "very high|highest|extreme|catastroph\\w*|hazardous|fatal|death|worst|most (?:severe|serious|likely)"
            "|frequent|(?:almost|nearly) (?:certain|always)|always|sehr hoch|katastroph\\w*|tres eleve|muy alt"
            "|zeer hoog|очень высок\\w*|катастроф\\w*|很高|极高|灾难|致命|매우 높|치명",
        ),
    )
)
LETTERED_LEVEL = re.compile(r"[A-Z](\d\d?)")
UNDETECTABLE = _pattern(
    "undetectable|not detect\\w*|cannot (?:be )?detect\\w*|no detection|(?:almost )?impossible"
    "|absolute(?:ly)? uncertain\\w*|nicht entdeck\\w*|indetect\\w*|无法检测|検出不可|검출 ?불가"
)


def step_of(text: str) -> int:
    """1 to 5 for a text that begins with, or soon has, a word for a level. Otherwise 0."""
    start = fold(text[:40])
    found = [
        (match.start(), -match.end(), step) for step, each in enumerate(_STEPS, 1) if (match := each.search(start))
    ]
    return min(found)[2] if found else 0


def word_key(cell: str) -> str:
    return " ".join(cell.casefold().split())
