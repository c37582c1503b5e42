"""How a form packs several facts into one cell, and how they are read again. The words are never translated.

A user's line that begins like one of ours gets an invisible sign ahead of it, so that it comes back as it was.
"""

import re
from collections.abc import Sequence

MARK = "Quorum FMEA form"
# What a title block shows in place of a field that is empty, as checksums. An import leaves those out.
FILLED_IN = "Filled in"
# A hidden line gives each column's place in this list, so titles may be reworded and columns moved. Only add to it.
KEYS = (
    *("ref", "history", "higher", "element", "cause_element", "higher_functions", "function", "cause_function"),
    *("effects", "severity", "name", "cause", "prevention", "occurrence", "detection_controls", "detection"),
    *("priority", "special_characteristic", "filter_code", "prevention_action", "detection_action", "owner", "due"),
    *("status", "evidence", "completed_on", "new_severity", "new_occurrence", "new_detection", "new_priority"),
    *("new_characteristic", "remarks", "item_and_function", "requirement", "rpn", "action", "owner_and_due"),
    *("action_taken", "new_rpn", "path", "function_name", "class", "new_class", "state", "plain_remarks"),
)
WHERES = {
    "own_plant": "Own plant",
    "customer_plant": "Customer's plant",
    "end_user": "End user",
    "local": "Local",
    "next_level": "Next level",
    "end": "End effect",
}
CAUSE_TYPES = ("man", "machine", "material", "environment", "method", "measurement")
REQUIREMENT, CHARACTERISTIC, FUNCTION = "Requirement: ", "Product characteristic: ", "Function: "
DESIGN_CHANGE, NO_ACTION = "Design change: ", "No action needed: "
COMPLETED, DROPPED, DUE = "Completed: ", "Not implemented: ", "Due: "
_AFTER_NUMBER, _BELOW, _BULLET, _GUARD = " · ", "› ", "• ", "\u2060"
_WHERE_LEADS = {f"{label}: ": where for where, label in WHERES.items()}
_TYPE_LEADS = {f"{name.capitalize()}: ": name for name in CAUSE_TYPES}
_LEADS = (REQUIREMENT, CHARACTERISTIC, FUNCTION, DESIGN_CHANGE, NO_ACTION, COMPLETED, DROPPED, DUE, _BELOW)
_OURS = re.compile(
    "^(?={})".format(
        "|".join(re.escape(lead.rstrip()) for lead in (*_LEADS, _BULLET, _GUARD, *_WHERE_LEADS, *_TYPE_LEADS))
    ),
    re.MULTILINE,
)
_SEVERITY = re.compile(r"(.*?) ?\((?:S ?=? ?(\d{1,2})|not rated)\)", re.DOTALL)

Path = Sequence[Sequence[str]]


def guarded(text: str) -> str:
    return _OURS.sub(_GUARD, text)


def plain(text: str) -> str:
    return text.strip().removeprefix(_GUARD).replace(f"\n{_GUARD}", "\n")


def with_line(packed: str, lead: str, text: str) -> str:
    """A packed text, and below it a user's text after `lead`."""
    return f"{packed}\n{lead}{guarded(text)}".removeprefix("\n") if text else packed


def split_line(packed: str, *leads: str) -> tuple[str, str | None]:
    """The packed text above the first line that has one of `leads`, and the text after that. None without one."""
    above, *rest = re.split(
        "(?:^|\n)(?:{})".format("|".join(re.escape(lead.rstrip()) for lead in leads)), packed, maxsplit=1
    )
    return above, plain(rest[0]) if rest else None


def path_text(path: Path) -> str:
    def whole(text: str) -> str:
        return guarded(text).replace("·", f"{_GUARD}·")

    elements = (f"{whole(number)}{_AFTER_NUMBER}" * bool(number) + whole(name) for number, name in path)
    return f"\n{_BELOW}".join(elements).strip()


def read_path(packed: str) -> tuple[tuple[str, str], ...]:
    def whole(text: str) -> str:
        return plain(text.replace(f"{_GUARD}·", "·"))

    parts = (part.rpartition(_AFTER_NUMBER.rstrip()) for part in packed.split(f"\n{_BELOW}") if packed)
    return tuple((whole(number), whole(name)) for number, _sign, name in parts)


def listed(texts: Sequence[str]) -> str:
    return texts[0] if len(texts) == 1 else "\n".join(_BULLET + text for text in texts)


def effect_text(name: str, where: str) -> str:
    return f"{WHERES[where]}: {name}".strip() if where else name


def effects_text(effects: Sequence[tuple[str, str, int | None]]) -> str:
    """Each is a name, a place and a severity. An only effect has its severity in the next column."""
    texts = [effect_text(guarded(name), where) for name, where, _severity in effects]
    if len(texts) > 1:
        marks = (f"(S={severity})" if severity else "(not rated)" for *_texts, severity in effects)
        texts = [f"{text} {mark}".strip() for text, mark in zip(texts, marks, strict=True)]
    return listed(texts)


def read_effects(packed: str) -> list[tuple[str, str, str | None]]:
    """The severity is "" where it is not rated, and None where the cell does not say."""
    is_list, effects = packed.startswith(_BULLET), []
    for part in packed.removeprefix(_BULLET).split(f"\n{_BULLET}") if is_list else [packed]:
        match = _SEVERITY.fullmatch(part.strip()) if is_list else None
        where, name = _lead_of(match[1] if match else part, _WHERE_LEADS)
        effects.append((name, where, (match[2] or "") if match else None))
    return effects


def work_element_text(name: str, cause_type: str) -> str:
    if cause_type:
        return ": ".join(filter(None, (cause_type.capitalize(), guarded(name))))
    return _GUARD + name if f"{name}: " in _TYPE_LEADS else guarded(name)


def read_work_element(packed: str) -> tuple[str, str]:
    """Its 4M type and its name."""
    return _lead_of(f"{packed}:" if f"{packed}: " in _TYPE_LEADS else packed, _TYPE_LEADS)


def _lead_of(packed: str, leads: dict[str, str]) -> tuple[str, str]:
    lead = next((each.rstrip() for each in leads if packed.startswith(each.rstrip())), "")
    return leads.get(f"{lead} ", ""), plain(packed.removeprefix(lead))


def title_value(text: str) -> str:
    """In a title block, only a label ends with a colon."""
    return text + _GUARD if text.endswith((":", _GUARD)) else text


def read_title_value(cell: str) -> str:
    return cell.removesuffix(_GUARD)


def code_of(key: str) -> str:
    return f"#{KEYS.index(key)}" if key in KEYS else ""
