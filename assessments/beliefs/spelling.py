"""Reduces the many ways to type a rating to plain ASCII signs and digits."""

import re
import unicodedata

from .characters import plain_characters

_RANGE_SIGN = re.compile(r"(?<=\d) ?(?:-{1,2}|~|\.{2,3}|to|through|bis|à|a|até|到|至|から|до) ?(?=\d)")
_BETWEEN = re.compile(r"between (\d+) and (\d+)")

_NO_OPINION = re.compile(
    r"[-?/]* ?\??|n ?[/.]? ?[ad]\.?|k\.? ?a\.?|t\.?b\.?[cd]\.?|no opinion|not applicable|not rated|unrated|unknown"
    r"|don['’]?t know|s\.?/?o\.|entfällt|不适用|待定"
)
_MONTH = re.compile(
    r"(?:jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec|mär|mrz|mai|okt|dez|janv|févr|mars|avr|juin|juil|août|déc"
    r"|ene|abr|ago|dic|fev|set|out|gen|mag|giu|lug|ott|january|february|march|april|june|july|august|september"
    r"|october|november|december|januar|februar|märz|juni|juli|oktober|月|am|pm)\.?"
)
_LEVEL_WORD = re.compile(
    r"\b(?:high|low|moderate|medium|minor|major|remote|none|critical|catastrophic|hazardous|severe|serious|marginal"
    r"|negligible|slight|rare|frequent|occasional|(?:un)?likely|(?:im)?probable|(?:im)?possible|(?:un)?certain"
    r"|hoch|mittel|mäßig|gering|niedrig|faible|moyen(?:ne)?|élevée?|grave|mineure?|majeure?|critique"
    r"|alt[ao]|baj[ao]|baix[ao]|bass[ao]|m[eé]di[ao]|moderad[ao])\b|[高中低]|严重|轻微|一般"
)
# Words that change what the number means, so that they cannot be dropped like a label.
_QUALIFIER = re.compile(
    r"^(?:or|to|and|oder|bis|ou|not)\b(?! [a-z]{4,}(?:able|ed)\b)|\bor (?:more|less|higher|lower|above|below)\b"
    r"|^(?:others?|outside|nan|inf|infinity|e|x|percent|max|min|at least|at most|up to)\.?$|以[上下]|未満|より"
)
# Before a number, these make a bound of it: "high > 7", "高于7".
_BOUND = re.compile(r"(?:[<>≤≥≦≧≈~±于於]|\b(?:as|than|to)|^[最至][高低])$")
_SPELT_LEVELS = {
    word: level
    for words in ("two three four five six seven eight nine ten", "ii iii iv v vi vii viii ix x")
    for level, word in enumerate(words.split(), 2)
}
_LEVELS = r"(\d+(?:[.,]\d+|-\d+)?)"
_LABEL_AFTER = re.compile(_LEVELS + r" ?([-:=(.)]?) ?([^\W\d_][^\d%]*)")
_LABEL_BEFORE = re.compile(r"([^\W\d_][^\d%():=]*?) ?([-:=(]?) ?" + _LEVELS + r"\)?")
_FAILURE_RATE = re.compile(r"(?<=[a-z ])[(,;:<>≤≥= ]+\d+ (?:in|per) \d[\d,. ]*\)?$")


def plain_spelling(text: str) -> str:
    text = " ".join(plain_characters(text).lower().split())
    return _RANGE_SIGN.sub("-", _BETWEEN.sub(r"\1-\2", text))


def is_no_opinion(text: str) -> bool:
    return _NO_OPINION.fullmatch(text) is not None


def looks_like_date(text: str) -> bool:
    if re.fullmatch(r"\d{1,4}([-/.])\d{1,2}\1\d{2,4}(?:[ t][\d:]+)?|\d+:\d\d:\d\d(?: [ap]m)?|\d+月\d+日", text):
        return True
    words = re.findall(r"[^\W\d_]+", text)
    return len(words) == 1 and _MONTH.fullmatch(words[0]) is not None and any(char.isdigit() for char in text)


def without_label(text: str) -> str:
    """The "8" of a drop-down's "8 - High" or "High (8)"; any other text as it is."""
    if match := _LABEL_AFTER.fullmatch(_FAILURE_RATE.sub("", text)):
        levels, sign, label = match.groups()
        is_label = bool(sign or _LEVEL_WORD.search(label)) and not (sign != "(" and _ends_a_range(levels, label))
    elif match := _LABEL_BEFORE.fullmatch(text):
        label, sign, levels = match.groups()
        # "High -8" holds a minus sign rather than a dash.
        is_label = sign == "(" or bool(_LEVEL_WORD.search(label) and f" -{levels}" not in text)
        if _BOUND.search(label) and (not sign or label[-1] in "<>"):
            return text
    else:
        return text
    if not is_label or _QUALIFIER.search(label.strip(" )")) or any(char.isnumeric() for char in label if char < "⺀"):
        return text
    return levels


def _ends_a_range(levels: str, label: str) -> bool:
    """As in "6-eight" or "6-八", where dropping the word would leave half of what was meant."""
    word = label.rstrip("点分级級")
    value = _SPELT_LEVELS.get(word, 0) or (unicodedata.numeric(word, 0) if len(word) == 1 else 0)
    return value > float(levels.partition("-")[0].replace(",", "."))
