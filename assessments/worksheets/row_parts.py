"""Moves what a row's further columns hold into its place in the FMEA: levels, effects and details."""

from .actions import is_no_action
from .headers.mapping import Table
from .headers.parts import LEVELS
from .layout import ROW_DETAILS
from .types import SheetEffect, SheetFailureMode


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
