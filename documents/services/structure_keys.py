"""How a table of rows states its structure: keys in a few more columns, and a line for each shared effect.

A flat worksheet needs none of it, so its tables have no such column.
"""

from collections import Counter
from typing import Any

from assessments import limits
from assessments.models import Element, Round
from assessments.models.failure_mode import DETAIL_FIELDS
from assessments.services.worksheet import Row, Worksheet
from assessments.worksheets.export_format import DETAIL_HEADERS, STRUCTURE_HEADERS, part_id

Cells = dict[str, Any]


class StructureKeys:
    def __init__(self, round: Round, worksheet: Worksheet) -> None:
        self.worksheet = worksheet
        self.effect_keys = {cell: f"E{number}" for number, cell in enumerate(worksheet.effects, 1)}
        self._keys: dict[str, dict[int, str]] = {"P": {}, "U": {}, "F": {}}
        self._elements: dict[int, Element] = {}
        self.of_row = {row.id: self._own(row) for row in worksheet.rows}
        # A closed round has frozen its rows and effects, but no tree. Today's serves until the next round starts.
        if round.pk == round.project.current_round_id:
            self._add_tree(round)
        lines = [*self.of_row.values(), *map(self.effect_line, worksheet.effects), *self.element_lines()]
        used = {field for line in lines for field, text in line.items() if text}
        self.headers = {field: text for field, text in (DETAIL_HEADERS | STRUCTURE_HEADERS).items() if field in used}

    def _key(self, letter: str, pk: int) -> str:
        return self._keys[letter].setdefault(pk, f"{letter}{len(self._keys[letter]) + 1}")

    def _own(self, row: Row) -> Cells:
        cells = {field: text for field in DETAIL_FIELDS if (text := getattr(row, field))}
        if row.effect_cells:
            cells["failure"] = self._key("F", row.failure or -row.id)
            cells["effects"] = " ".join(self.effect_keys[cell] for cell in row.effect_cells)
        return cells

    def _add_tree(self, round: Round) -> None:
        """Keys go to the parts that their name alone would not bring back."""
        project, rows = round.project, self.worksheet.rows
        self._elements, functions = project.elements.in_bulk(), project.functions.in_bulk()
        function_ids = dict(project.failures.values_list("id", "function"))
        used = {row.id: functions[pk] for row in rows if row.failure and (pk := function_ids.get(row.failure))}
        parents = {element.parent_id for element in self._elements.values()}
        names = Counter(each.name for each in self._elements.values() if each.status == "active")
        namesakes = Counter((function.element_id, function.name) for function in set(used.values()))
        wheres = dict(project.effects.filter(stand_in=None).exclude(where="").values_list("row", "where"))
        for row in rows:
            cells, function = self.of_row[row.id], used.get(row.id)
            cells["where"] = wheres.get(row.id, "")
            element = self._elements.get(function.element_id or 0) if function else None
            if function is None or (row.item, row.function) != (element.name if element else "", function.name):
                continue
            cells["requirement"] = function.requirement
            if namesakes[function.element_id, function.name] > 1:
                cells["function_key"] = self._key("U", function.pk)
            if element and (element.number or element.parent_id or element.pk in parents or names[row.item] > 1):
                cells["element"] = self._element_key(element)

    def _element_key(self, element: Element) -> str:
        if element.parent_id:
            self._element_key(self._elements[element.parent_id])
        return self._key("P", element.pk)

    def row_line(self, row: Row) -> Cells:
        """Effects that are too long for one cell together still stand on their own lines."""
        return row._asdict() | self.of_row[row.id] | ({"effect": ""} if len(row.effect) > limits.TEXT_LENGTH else {})

    def effect_line(self, cell: int) -> Cells:
        effect = self.worksheet.effects[cell]
        return {"ref": part_id(self.effect_keys[cell]), "effect": effect.name, "where": effect.where}

    def element_lines(self) -> list[Cells]:
        keys = self._keys["P"]
        return [
            {
                "ref": part_id(key),
                "item": each.name,
                "number": each.number,
                "element": keys.get(each.parent_id or 0, ""),
            }
            for pk, key in keys.items()
            for each in [self._elements[pk]]
        ]
