"""Fills in what a row leaves blank, or marks with a ditto sign, because it is the same as in the row above."""

from assessments.beliefs import FACTORS

from .headers.mapping import Table

_DITTO = {
    '"',
    "''",
    "〃",
    "”",
    "“",
    "„",
    '-"-',
    "ditto",
    "dito",
    "dto.",
    "idem",
    "同上",
    "same as above",
    "as above",
    "wie oben",
    "상동",
    "то же",
    "jw.",
    "↑",
}
_DITTO |= {spelling for mark in _DITTO for spelling in (mark.upper(), mark.capitalize(), mark.title())}


class SameAsAbove:
    def __init__(self, table: Table) -> None:
        self._at = {column.role: column.index for column in table.columns}
        self._outline = sorted([*table.outline, *(self._at[role] for role in ("item", "function") if role in self._at)])
        self._effects = [column.index for column in table.columns if column.choice in ("effect", "further_effect")]
        self._dittoable = [column.index for column in table.columns if column.role != "ignore"]
        self._factors = [column.index for column in table.columns if column.role in FACTORS]
        self._above = [""] * (table.columns[-1].index + 1)
        self._names_by_ref: dict[str, str] = {}

    def note_heading(self, cells: list[str]) -> None:
        """A row that only names the item or function of the rows below it."""
        self._fill_outline(cells)
        for index in self._outline:
            self._above[index] = cells[index]

    def fill(self, cells: list[str]) -> None:
        above, at = self._above, self._at
        if not _DITTO.isdisjoint(cells):
            for index in self._dittoable:
                if cells[index] in _DITTO and above[index]:
                    cells[index] = above[index]
        ref = cells[at["ref"]] if "ref" in at else ""
        has_new_item = "item" in at and cells[at["item"]] not in ("", above[at["item"]])
        self._fill_outline(cells)
        name = at["name"]
        if not cells[name] and "expert" in at and ref in self._names_by_ref:
            cells[name] = self._names_by_ref[ref]
        elif not cells[name]:
            # With one row per expert, the later rows of a failure mode often hold nothing but the ratings.
            is_same_row = "expert" in at and not (ref or has_new_item or ("cause" in at and cells[at["cause"]]))
            self._copy(cells, "name", *(("ref", "cause") if is_same_row else ()))
            if not any(cells[index] for index in self._effects):
                for index in self._effects:
                    cells[index] = above[index]
        if ref:
            self._names_by_ref[ref] = cells[name]
        if "expert" in at and not cells[at["expert"]] and any(cells[index] for index in self._factors):
            self._copy(cells, "expert")
        self._above = cells.copy()

    def _copy(self, cells: list[str], *roles: str) -> None:
        for role in roles:
            if (index := self._at.get(role)) is not None and not cells[index]:
                cells[index] = self._above[index]

    def _fill_outline(self, cells: list[str]) -> None:
        """A new entry ends the ones to its right, except that a blank item always means the one above."""
        has_changed = False
        for index in self._outline:
            if cells[index]:
                has_changed = has_changed or cells[index] != self._above[index]
            elif not has_changed or index == self._at.get("item"):
                cells[index] = self._above[index]
