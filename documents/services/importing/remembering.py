"""Keeps a person's corrections to a file's columns, and applies them to their next file with the same titles.

What depends on a file's cells, such as a wrong RPN, is asked each time. So is a reversal, as titles do not show it.
"""

from dataclasses import replace
from hashlib import sha256
from typing import Any

from assessments.services.access import Access
from assessments.worksheets import Layout
from documents.models import ColumnMapping
from documents.services.importing.options import ImportOptions

_ABOUT_COLUMNS = (
    "letters:",
    "rivals:",
    "name:",
    "missing:",
    "completes:",
    "product:",
    "experts:",
    "repeats:",
    "unused:",
    "loose:",
    "packed:",
)


def _lookup(access: Access, layout: Layout) -> dict[str, Any]:
    titles = "\n".join(column.key for column in layout.columns if column.header)
    return {"user_id": access.member.user_id, "titles": sha256(titles.encode()).hexdigest()}


def recalled(access: Access, unaided: Layout, options: ImportOptions) -> ImportOptions | None:
    """`options` on top of what is remembered, if anything is."""
    mapping = ColumnMapping.objects.filter(**_lookup(access, unaided)).first()
    if mapping is None:
        return None
    choices, scale = mapping.choices, options.scale or access.project.scale
    return replace(
        options,
        header_row=None if choices["header"] is None else max(unaided.header_rows[1] + choices["header"], 0),
        titled=[*choices["titled"], *options.titled],
        level=[*(choices["level"] if choices["scale"] == scale else ()), *options.level],
        answered=[*choices["answered"], *options.answered],
        reversed_before=[] if "reversed" in options.answered else choices["reverse"],
    )


def remember(access: Access, unaided: Layout, corrected: Layout, options: ImportOptions) -> None:
    """An import that was told to do without what is remembered, and has no corrections, forgets it."""
    if not any(column.header for column in unaided.columns):
        return
    keys = {column.letter: column.key for column in corrected.columns}
    by_letter = (choice.partition("=") for choice in options.column)
    titled = [f"{keys[each]}={role}" for letter, _sign, role in by_letter if (each := letter.strip().upper()) in keys]
    choices: dict[str, Any] = {
        "header": None if options.header_row is None else options.header_row - unaided.header_rows[1],
        "titled": list(dict.fromkeys([*options.titled, *titled][::-1]))[::-1],
        "level": list(dict.fromkeys(list(options.level)[::-1]))[::-1],
        "answered": sorted({key for key in options.answered if key.startswith(_ABOUT_COLUMNS)}),
        "reverse": list(options.reverse or options.reversed_before),
    }
    if any(choices.values()):
        choices["scale"] = options.scale or access.project.scale
        ColumnMapping.objects.update_or_create(**_lookup(access, unaided), defaults={"choices": choices})
    elif options.remembered is False or (options.remembered and "reversed" in options.answered):
        ColumnMapping.objects.filter(**_lookup(access, unaided)).delete()
