"""What a Word paragraph takes from its style and its list: a heading's level, and the number that stands before it."""

import re
from typing import NamedTuple
from xml.etree.ElementTree import Element

from ..problems import WorksheetError
from .list_labels import list_label
from .messages import TOO_INTRICATE
from .packages import Package
from .xml_parts import attribute, child, descendants

_LEVELS = 9
_MAX_DEFINITIONS = 50_000
_MAX_ANCESTORS = 12
_NUMBERINGS = {"lowerLetter": "a", "upperLetter": "A", "lowerRoman": "i", "upperRoman": "I", "decimalZero": "01"}


def value_of(settings: Element | None, name: str) -> str:
    return attribute(child(settings, name), "val")


def number_in(settings: Element | None, name: str, default: int) -> int:
    value = value_of(settings, name).strip()
    return int(value) if value.isdecimal() and len(value) < 10 else default


def is_on(setting: Element | None) -> bool:
    return setting is not None and attribute(setting, "val") not in ("0", "false", "off")


class _Settings(NamedTuple):
    """Empty where the value is inherited."""

    parent: str
    outline: str
    list_id: str
    list_level: str


class _Level(NamedTuple):
    start: int
    numbering: str
    pattern: str


def _settings(parent: str, settings: Element | None) -> _Settings:
    place = child(settings, "numPr")
    return _Settings(parent, value_of(settings, "outlineLvl"), value_of(place, "numId"), value_of(place, "ilvl"))


def _levels(element: Element) -> dict[str, _Level]:
    return {
        attribute(each, "ilvl"): _Level(
            number_in(each, "start", 0), value_of(each, "numFmt"), value_of(each, "lvlText")[:100]
        )
        for each in descendants(element, "lvl")
        if attribute(each, "ilvl") in map(str, range(_LEVELS))
    }


class Styles:
    def __init__(self, package: Package, styles: str, numbering: str) -> None:
        self._styles: dict[str, _Settings] = {}
        # Lists with one definition go on from each other's numbers, unless they set a new start.
        self._lists: dict[str, tuple[str, dict[str, _Level]]] = {}
        self._restarts: dict[tuple[str, str], int] = {}
        self._counts: dict[str, dict[int, int]] = {}
        definitions: dict[str, dict[str, _Level]] = {}
        for part in (styles, numbering):
            for count, (name, element) in enumerate(package.elements(part)):
                if count > _MAX_DEFINITIONS:
                    raise WorksheetError(TOO_INTRICATE)
                if name == "style":
                    self._add_style(element)
                elif name == "abstractNum":
                    definitions[attribute(element, "abstractNumId")] = _levels(element)
                elif name == "num":
                    key, definition = attribute(element, "numId"), value_of(element, "abstractNumId")
                    self._lists[key] = definition, definitions.get(definition, {}) | _levels(element)
                    for override in descendants(element, "lvlOverride"):
                        if child(override, "startOverride") is not None:
                            self._restarts[key, attribute(override, "ilvl")] = number_in(override, "startOverride", 1)

    def _add_style(self, style: Element) -> None:
        settings = _settings(value_of(style, "basedOn"), child(style, "pPr"))
        # Word names its own styles in English in every language.
        if named := re.fullmatch("heading ([1-9])|title", value_of(style, "name").lower()):
            settings = settings._replace(outline=str(int(named[1] or 1) - 1))
        self._styles[attribute(style, "styleId")] = settings

    def _inherited(self, settings: Element) -> _Settings:
        found = _settings(value_of(settings, "pStyle"), settings)
        for _ in range(_MAX_ANCESTORS):
            if not (parent := self._styles.get(found.parent)):
                break
            found = _Settings(parent.parent, *(own or other for own, other in zip(found[1:], parent[1:], strict=True)))
        return found

    def heading_level(self, settings: Element | None) -> int:
        if settings is None:
            return 0
        found = self._inherited(settings)
        if re.fullmatch("[0-8]", found.outline):
            return int(found.outline) + 1
        undefined = re.fullmatch("Heading([1-9])", found.parent)
        return int(undefined[1]) if undefined and not found.outline else 0

    def next_label(self, settings: Element | None) -> str:
        """Counts the paragraph in its list. A table's IDs are often such numbers, with no text of their own."""
        if settings is None or (found := self._inherited(settings)).list_id not in self._lists:
            return ""
        (definition, levels), level = self._lists[found.list_id], found.list_level or "0"
        if level not in levels:
            return ""
        counts = self._counts.get(definition, {})
        usual = counts.get(int(level), levels[level].start - 1) + 1
        counts = {above: count for above, count in counts.items() if above < int(level)}
        self._counts[definition] = counts | {int(level): self._restarts.pop((found.list_id, level), usual)}

        def number(place: re.Match[str]) -> str:
            at = int(place[1]) - 1
            start, numbering, _ = levels.get(str(at), _Level(1, "", ""))
            count = self._counts[definition].get(at, start)
            return "" if numbering == "none" else list_label(count, _NUMBERINGS.get(numbering, "1"))

        return "" if levels[level].numbering == "bullet" else re.sub("%([1-9])", number, levels[level].pattern)
