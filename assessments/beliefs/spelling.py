"""Reduces the many ways to type a rating to plain ASCII signs and digits."""

import re
import unicodedata

# Not NFKC, which would turn "6½" into "61/2" and "1²" into "12".
_SIGNS = {
    **{code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)},
    **dict.fromkeys(map(ord, "‐‑‒–—―−﹣"), "-"),
    **dict.fromkeys(map(ord, "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\u00ad\u202a\u202b\u202c"), ""),
    **{ord(sign): plain for sign, plain in zip("、。〜٪٫∶", ",.~%.:", strict=True)},
    ord("…"): "..",
}
_RANGE_SIGN = re.compile(r"(?<=\d) ?(?:-{1,2}|~|\.{2,3}|to|through|bis|à|a|até|到|至) ?(?=\d)")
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
    r"|^(?:others?|outside|nan|inf|infinity|e|x|percent|max|min|at least|at most|up to)\.?$|以[上下]"
)
_LEVELS = r"(\d+(?:[.,]\d+|-\d+)?)"
_LABEL_AFTER = re.compile(_LEVELS + r" ?([-:=(.)]?) ?([^\W\d_][^\d%]*)")
_LABEL_BEFORE = re.compile(r"([^\W\d_][^\d%():=]*?) ?([-:=(]?) ?" + _LEVELS + r"\)?")
_FAILURE_RATE = re.compile(r"(?<=[a-z ])[(,:<>≤≥= ]+\d+ (?:in|per) \d[\d,. ]*\)?$")


def plain_spelling(text: str) -> str:
    if not text.isascii():
        text = "".join(str(unicodedata.decimal(char, char)) for char in text.translate(_SIGNS))
    text = " ".join(text.lower().split())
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
        is_label = bool(sign or _LEVEL_WORD.search(label))
    elif match := _LABEL_BEFORE.fullmatch(text):
        label, sign, levels = match.groups()
        # "High -8" holds a minus sign rather than a dash.
        is_label = sign == "(" or bool(_LEVEL_WORD.search(label) and f" -{levels}" not in text)
    else:
        return text
    if not is_label or _QUALIFIER.search(label.strip(" )")) or any(char.isnumeric() for char in label if char < "⺀"):
        return text
    return levels
