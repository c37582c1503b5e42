"""Excel's number formats (ECMA-376, 18.8.31): what kind of value one marks, and how it shows a number."""

import math
import operator
import re
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction
from functools import lru_cache, partial
from typing import NamedTuple

from ..grid import Typed, number_text, shown_as

# Dates, times and currencies follow the reader's locale, so only their kind and digits are given.
BUILT_IN_FORMATS = {
    **{1: "0", 2: "0.00", 3: "#,##0", 4: "#,##0.00", 9: "0%", 10: "0.00%", 11: "0.00E+00", 12: "# ?/?"},
    **{13: "# ??/??", 48: "##0.0E+0", 59: "0", 60: "0.00", 61: "#,##0", 62: "#,##0.00", 67: "0%", 68: "0.00%"},
    **dict.fromkeys([5, 6, 37, 38, 41, 42], "#,##0;(#,##0)"),
    **dict.fromkeys([7, 8, 39, 40, 43, 44], "#,##0.00;(#,##0.00)"),
    **dict.fromkeys([*range(14, 18), 22, *range(27, 32), 36, *range(50, 59), *range(71, 75), 77, 81], "yyyy-mm-dd"),
    **dict.fromkeys([*range(18, 22), *range(32, 36), 45, 46, 47, 75, 76, 78, 79, 80], "h:mm"),
}
_GENERAL = "general|standard|g/標準|g/通用格式|g/표준"
_TOKEN = re.compile(rf'"[^"]*"?|[\\_*].|\[[^\]]*\]|{_GENERAL}|e[+-]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?\d+(?:\.\d+)?)\]")
_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}
_PLACES = {"0": "0", "?": " ", "#": ""}
_LAST_DAY = 2_900_000
_EXACT = Context(prec=2000, rounding=ROUND_HALF_UP)

Tokens = list[str]


class _Format(NamedTuple):
    kind: str
    sections: list[Tokens]


def number_cell(number: float, code: str = "", *, from_1904: bool = False) -> str:
    kind = _parsed(code).kind
    if not kind or not math.isfinite(number):
        return number_text(number)
    if kind in ("number", "percent"):
        value = percentage(number) if kind == "percent" else number_text(number)
        return shown_as(value, partial(show_number, number, code))
    if not 0 <= number < _LAST_DAY:
        return number_text(number)
    if kind == "time":
        return time_cell(number * 86400)
    # Excel counts a 29 February 1900.
    start = date(1904, 1, 1) if from_1904 else date(1899, 12, 31 if number < 60 else 30)
    return Typed.of("date", (start + timedelta(days=number)).isoformat())


def percentage(number: float) -> str:
    return f"{number * 100:.12g}%"


def time_cell(seconds: float) -> str:
    return Typed.of("time", "{}:{:02}".format(*divmod(round(seconds / 60), 60)))


def moment_cell(text: str, code: str = "") -> str:
    """A date or a time in the form of ISO 8601."""
    clock = re.search(r"(?:^|T)(\d\d):(\d\d)", text)
    if clock and (clock.start() == 0 or _parsed(code).kind == "time"):
        return time_cell(int(clock[1]) * 3600 + int(clock[2]) * 60)
    return Typed.of("date", text[:10])


@lru_cache(maxsize=1024)
def _parsed(code: str) -> _Format:
    sections: list[Tokens] = [[]]
    for token in _TOKEN.findall(code[:255]):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append("@" if re.fullmatch(_GENERAL, token, re.IGNORECASE) else token)
    signs = "".join(token for token in sections[0] if len(token) == 1 or re.fullmatch(r"(?i)\[[hms]+\]", token)).lower()
    if not re.search("[0#?]", re.sub(r"s\]?[.,]0+", "s", signs)):
        if re.search("[dy]|mmm", signs) or ("m" in signs and not re.search(r"[hs\[]", signs)):
            return _Format("date", [])
        if re.search(r"[hs]|\[m", signs):
            return _Format("time", [])
    if sections in ([[]], [["@"]]):
        return _Format("", [])
    # A last section with @ is for text.
    numeric = sections[:-1] if len(sections) > 1 and "@" in sections[-1] and "@" in code else sections
    return _Format("percent" if "%" in signs else "number", numeric[:3])


def show_number(number: float, code: str) -> str:
    """With a point for decimals and a comma for thousands: the file does not say what its author's locale shows."""
    tokens, is_signed = _section(number, _parsed(code).sections or [["@"]])
    size = Decimal(f"{abs(number):.15g}").scaleb(2 * tokens.count("%"))
    exponent = next((at for at, token in enumerate(tokens) if token.lower() in ("e+", "e-")), None)
    if not any(token in _PLACES for token in tokens):
        text = "".join(f"{abs(number):.15g}" if token == "@" else _literal(token) for token in tokens)
    elif exponent is not None:
        text = _scientific(size, tokens[:exponent], tokens[exponent], tokens[exponent + 1 :])
    elif re.search(r"[0#?]/[1-9#?]", "".join(token[0] for token in tokens)):
        text = _fraction(size, tokens)
    else:
        text = _decimal(size, tokens)
    return "-" + text.strip() if is_signed and re.search("[1-9]", text) else text.strip()


def _section(number: float, sections: list[Tokens]) -> tuple[Tokens, bool]:
    """The section for a number, and whether a minus goes before it."""
    usual = {1: [], 2: [(">=", "0")], 3: [(">", "0"), ("<", "0")]}[len(sections)]
    stated = [next(filter(None, map(_CONDITION.fullmatch, tokens)), None) for tokens in sections]
    for at, tokens in enumerate(sections):
        condition = found.groups() if (found := stated[at]) else usual[at] if at < len(usual) else None
        if condition is None or _COMPARISONS.get(condition[0], operator.ne)(number, float(condition[1])):
            is_for_negatives = condition == ("<", "0") or (at == 1 and not any(stated))
            return tokens, number < 0 and not is_for_negatives
    return ["@"], number < 0


def _literal(token: str) -> str:
    if len(token) == 1:
        return token.strip('"')
    if token.startswith("[$"):
        return token[2:-1].partition("-")[0]
    return {'"': token.strip('"'), "\\": token[1:], "_": " ", "*": "", "[": ""}.get(token[0], token)


def _decimal(size: Decimal, tokens: Tokens) -> str:
    kept: Tokens = []
    is_grouped = False
    for at, token in enumerate(tokens):
        if token != "," or not kept or kept[-1] not in _PLACES:
            kept.append(token)
        elif "".join(tokens[at + 1 : at + 2]) in _PLACES:
            is_grouped = True
        else:
            size = size.scaleb(-3)
    point = kept.index(".") if "." in kept else len(kept)
    places = sum(token in _PLACES for token in kept[point:])
    whole, _, decimals = f"{_EXACT.quantize(size, Decimal(1).scaleb(-places)):f}".partition(".")
    digits = iter(decimals.rstrip("0"))
    after = (next(digits, _PLACES[token]) if token in _PLACES else _literal(token) for token in kept[point:])
    return _whole(whole.lstrip("0"), kept[:point], is_grouped) + "".join(after)


def _whole(digits: str, tokens: Tokens, is_grouped: bool = False) -> str:
    """Fills the places from the right. The first takes all the digits that are left."""
    tokens = tokens if any(token in _PLACES for token in tokens) else [*tokens, "#"]
    first = next(at for at, token in enumerate(tokens) if token in _PLACES)
    backwards, count = [], 0
    for at in reversed(range(len(tokens))):
        if tokens[at] not in _PLACES:
            backwards.append(_literal(tokens[at]))
            continue
        taken, digits = digits if at == first else digits[-1:], digits[:-1]
        for digit in reversed(taken or _PLACES[tokens[at]]):
            backwards.append(digit + "," if is_grouped and count and count % 3 == 0 and digit != " " else digit)
            count += 1
    return "".join(reversed(backwards))


def _scientific(size: Decimal, mantissa: Tokens, mark: str, exponent: Tokens) -> str:
    point = mantissa.index(".") if "." in mantissa else len(mantissa)
    step = max(1, sum(token in _PLACES for token in mantissa[:point]))
    power = size.adjusted() // step * step if size else 0
    last_place = Decimal(1).scaleb(-sum(token in _PLACES for token in mantissa[point:]))
    if _EXACT.quantize(size.scaleb(-power), last_place) >= 10**step:
        power += step
    sign = "-" if power < 0 else mark[1].strip("-")
    return _decimal(size.scaleb(-power), mantissa) + mark[0] + sign + _whole(str(abs(power)), exponent)


def _fraction(size: Decimal, tokens: Tokens) -> str:
    outline = "".join(token[0] for token in tokens)
    found = next(re.finditer(r"[0#?]+/([1-9][0-9]*|[#?][0#?]*)", outline))
    before, after = tokens[: found.start()], "".join(map(_literal, tokens[found.end() :]))
    exact = Fraction(size)
    below = int(found[1]) if found[1].isdigit() else exact.limit_denominator(10 ** len(found[1]) - 1).denominator
    above = math.floor(exact * below + Fraction(1, 2))
    if not any(token in _PLACES for token in before):
        return "".join(map(_literal, before)) + f"{above}/{below}{after}"
    whole, above = divmod(above, below)
    return _whole(str(whole) if whole or not above else "", before) + (f"{above}/{below}" if above else "") + after
