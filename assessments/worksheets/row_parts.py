"""Moves what a row's further columns hold into its place in the FMEA: levels, effects and details."""

import re
from collections.abc import Callable

from assessments.beliefs import Belief

from .actions import is_no_action
from .headers.mapping import Table
from .headers.parts import LEVELS, where_in
from .layout import ROW_DETAILS
from .types import SheetEffect, SheetFailureMode

_LETTER = re.compile(r"(?<!\S)\(?([a-c])[.)]\s")
_RATED_EFFECT = re.compile(r"\s*(\S.{0,500}?) ?\((\d\d?)\)\s*")


def place_parts(modes: list[SheetFailureMode], table: Table, headers: dict[int, str]) -> None:
    """`headers` names the columns of text. Unless the options keep them there too, the parts leave `extra`."""
    columns = [each for each in table.columns if each.part in (*ROW_DETAILS, "parent", "further_effect", "priority")]
    levelled = [each for each in table.columns if each.choice in ("effect", "further_effect")]
    # The one severity is that of the effect that reaches farthest.
    farthest = max(levelled, key=lambda each: LEVELS.index(each.kind) if each.kind else 2.5, default=None)
    levelled.sort(key=lambda each: each is farthest)
    for mode in modes if columns else ():
        take = mode.extra.get if table.options.parts_as_text else mode.extra.pop
        texts = {column.index: take(headers[column.index], "") for column in columns}
        mode.path += tuple(texts[each.index] for each in columns if each.part == "parent" and texts[each.index])
        mode.details |= {each.part: texts[each.index] for each in columns if each.part in ROW_DETAILS}
        if len(levelled) > 1:
            _tell_effects_apart(mode, [(texts.get(each.index, mode.effect), each.kind) for each in levelled])


def list_rated_effects(modes: list[SheetFailureMode], severity_in: Callable[[str], Belief | None]) -> None:
    """As AIAG-VDA writes them: one to a line, each with its severity in brackets, the worst being the row's."""
    for mode in modes:
        if mode.effects or len(mode.ratings) != 1 or not mode.effect.endswith(")"):
            continue
        lines = [_RATED_EFFECT.fullmatch(line) for line in mode.effect.split("\n") if line.strip()]
        if len(lines) < 2 or not all(lines):
            continue
        levels = {line[1]: line[2] for line in lines if line}
        effects = [SheetEffect(name, where_in(name.partition(":")[0]), severity_in(levels[name])) for name in levels]
        worst = max(effects, key=lambda each: each.severity.highest if each.severity else 99).severity
        if len(effects) == len(lines) and worst and worst == next(iter(mode.ratings.values())).beliefs[0]:
            mode.effects = [each if ":" in each.name else each._replace(where="") for each in effects]
            mode.effect = "\n".join(levels)


def list_lettered_effects(modes: list[SheetFailureMode], table: Table) -> None:
    """As ECSS writes them: "a." for the local effect and "b." for the end effect, in the title and in each cell."""
    title = next((each.header for each in table.columns if each.role == "effect"), "")
    wheres = {letter: where_in(text) for letter, text in _lettered(title)[1].items()}
    for mode in modes if table.index_of("further_effect") is None else ():
        before, texts = _lettered(mode.effect) if mode.effect[:3].lstrip("(").startswith(("a.", "a)")) else ("", {})
        stated = [(text, wheres.get(letter) or _where_named(text)) for letter, text in texts.items()]
        if len(stated) > 1 and not (before or mode.effects) and all(text and where for text, where in stated):
            _tell_effects_apart(mode, sorted(stated, key=lambda each: LEVELS.index(each[1])))


def _lettered(text: str) -> tuple[str, dict[str, str]]:
    """What stands before a list, and its entries. There are none unless the letters run in order."""
    before, *parts = _LETTER.split(text)
    entries = {letter: entry.strip() for letter, entry in zip(parts[::2], parts[1::2], strict=True)}
    return before, entries if "abc".startswith("".join(parts[::2])) else {}


def _where_named(effect: str) -> str:
    lead, colon, _rest = effect[:30].partition(":")
    return where_in(lead) if colon else ""


def _tell_effects_apart(mode: SheetFailureMode, stated: list[tuple[str, str]]) -> None:
    """`stated` are texts with their levels. If one only says "None", they all stay one text."""
    effects = {text: SheetEffect(text, where) for text, where in stated if text}
    mode.effect = "\n".join(effects)
    if len(effects) > 1 and not any(map(is_no_action, effects)):
        mode.effects = list(effects.values())
        if rating := next(iter(mode.ratings.values()), None):
            mode.effects[-1] = mode.effects[-1]._replace(severity=rating.beliefs[0])
    elif len(effects) == 1:
        mode.details["where"] = next(iter(effects.values())).where
