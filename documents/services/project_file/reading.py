"""Reads a project file. Nothing in it is trusted: every value and every reference is checked before any is stored."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from assessments import limits
from assessments.beliefs import FACTORS
from assessments.levels import IMPORTANCE_SCALE
from assessments.models import Acceptability, FailureMode, Role
from assessments.models.failure_mode import STAND_IN
from assessments.models.member import BASELINE
from assessments.services.setup import FIRST_SETTINGS, LATER_SETTINGS
from assessments.services.structure.upkeep import UNACCEPTED
from assessments.services.worksheet import Row as WorksheetRow
from documents.services.project_file import releases, values
from documents.services.project_file.format import ADDED_IN, FORMAT, PROJECT, TABLE, TABLES, VERSION, Table
from documents.services.project_file.values import Check, Fault, checked, list_of, record

Row = dict[str, Any]

# Enough for a round of the largest size with its history. Parsed, a value takes many times its bytes.
MAX_VALUES = 12_000_000
MOST_ROWS = {
    "members": 10_000,
    **dict.fromkeys(("elements", "functions", "failures", "effects"), limits.PARTS),
    "failure_modes": limits.FAILURE_MODES + limits.PARTS,
    "rounds": 1000,
    "actions": 20 * limits.ACTIONS,  # with those that were deleted, and stay on record
    "releases": 1000,
}
_MOST_EXTRA_COLUMNS = 2000


@dataclass
class ProjectFile:
    version: int = VERSION
    project: Row = field(default_factory=dict)
    exported_by: Row | None = None
    tables: dict[str, list[Row]] = field(default_factory=dict)

    def refuse(self, table: str, field: str, is_wrong: Callable[[Row], Any], message: str) -> None:
        for index, row in enumerate(self.tables[table]):
            if is_wrong(row):
                raise Fault(message, f"{table}.rows[{index}].{field}")


def looks_like_json(data: bytes) -> bool:
    # Without its NULs, UTF-16 reads as ASCII.
    return re.match(rb'(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*\{\s*["}]', data[:4096].replace(b"\0", b"")) is not None


def read_project(data: bytes) -> ProjectFile:
    document = _parse(data)
    if type(document) is not dict or document.get("format") != FORMAT:
        raise Fault(_("This JSON file is not a project exported from Quorum FMEA."))
    if (version := checked(values.whole_number, document.get("version"), "version")) > VERSION:
        message = _("The file has version %(version)s, and this release reads up to %(known)s. Upgrade Quorum FMEA.")
        raise Fault(message % {"version": version, "known": VERSION})
    return _Reader(document, version).read()


def _parse(data: bytes) -> Any:
    if sum(map(data.count, (b",", b"[", b"{"))) > MAX_VALUES:
        raise Fault(_("The file holds more than the limit of %s values.") % f"{MAX_VALUES:,}")
    try:
        return json.loads(data)
    except json.JSONDecodeError as error:
        message = _("The JSON is damaged or cut short at line %(line)s, column %(column)s (%(cause)s).")
        raise Fault(message % {"line": error.lineno, "column": error.colno, "cause": error.msg}) from None
    except UnicodeDecodeError as error:
        raise Fault(_("The file is not UTF-8 at byte %s. Save it as UTF-8.") % error.start) from None
    except (ValueError, RecursionError):
        raise Fault(_("The JSON is nested too deeply, or holds a number that is too long.")) from None


class _Reader:
    def __init__(self, document: Row, version: int) -> None:
        self.document = document
        self.file = ProjectFile(version)
        self.later = {name for since, names in ADDED_IN.items() if since > version for name in names}
        self.ids: dict[str, set[int]] = {table.name: set() for table in TABLES}
        # A proposal has a history, but nothing else can point to it.
        self.accepted: set[int] = set()
        self.mode = values.reference(self.accepted, _("failure modes on the worksheet"))
        self.stand_ins: set[int] = set()
        self.stand_in = values.reference(self.stand_ins, _("stand-ins of effects"))
        self.cells: set[int] = set()
        self.cell = values.reference(self.cells, _("failure modes on the worksheet"))
        self.member = values.reference(self.ids["members"], "members")
        # With the baseline's, to which only ratings can point.
        self.seats: set[int] = set()
        self.scale = 10

    def read(self) -> ProjectFile:
        tables = [table for table in TABLES if table.name not in self.later]
        tables = [table for table in tables if table.name in self.document or not table.dispensable]
        parts = ["format", "version", "project", *(table.name for table in tables)]
        values.check_names(self.document.keys() - {"exported_at", "exported_by"}, parts)
        self.file.tables = {table.name: [] for table in TABLES}
        project = self.document["project"]
        if type(project) is dict and "scale" in project:
            self.scale = checked(values.check_for(PROJECT.field("scale")), project["scale"], "project.scale")
        for table in tables:
            rows = self.file.tables[table.name] = checked(self._table(table), self.document.pop(table.name), table.name)
            if len(table.unique) == 1:
                self.ids[table.name].update(row[table.unique[0]] for row in rows)
            if table.name == "members":
                self.seats.update(self.ids["members"])
                self.ids["members"] -= {row["id"] for row in rows if row["role"] == BASELINE}
            if table.name == "failure_modes":
                self.cells.update(row["id"] for row in rows if row["status"] not in UNACCEPTED)
                self.stand_ins.update(row["id"] for row in rows if row["status"] == STAND_IN)
                self.accepted.update(self.cells - self.stand_ins)
        self.file.project = checked(record(self._checks(PROJECT)), project, "project") | self._unknown_yet(PROJECT)
        exporter = values.optional(record({"member": self.member, "account": values.text(200)}))
        self.file.exported_by = checked(exporter, self.document.get("exported_by"), "exported_by")
        return self.file

    def _unknown_yet(self, table: Table) -> Row:
        """The fields that came after the file's version, with their defaults."""
        return {name: table.field(name).get_default() for name in table.fields if f"{table.name}.{name}" in self.later}

    def _table(self, table: Table) -> Check:
        checks = self._checks(table)
        names = list_of(values.text(100), len(checks), len(checks) - len(table.optional))
        shape = record({"fields": names, "rows": _a_list})

        def check(given: Any) -> list[Row]:
            given = shape(given)
            absent = {name: table.field(name).get_default() for name in table.optional if name not in given["fields"]}
            checked(lambda names: values.check_names(names, checks), [*given["fields"], *absent], "fields")
            if len(given["rows"]) > MOST_ROWS.get(table.name, MAX_VALUES):
                raise Fault(_("There are more than the limit of %s.") % f"{MOST_ROWS[table.name]:,}")
            rows = _rows(given["rows"], {name: checks[name] for name in given["fields"]}, table.unique)
            if defaults := absent | self._unknown_yet(table):
                for row in rows:
                    row.update(defaults)
            return rows

        return check

    def _checks(self, table: Table) -> dict[str, Check]:
        special = self._special_checks(table.name)
        checks = {}
        for name in table.fields:
            if f"{table.name}.{name}" in self.later:
                continue
            if name in special:
                checks[name] = special[name]
            elif target := table.target(name):
                to_accepted = target == "failure_modes" and table.name != "history"
                check = self.mode if to_accepted else values.reference(self.ids[target], target)
                checks[name] = values.optional(check) if table.field(name).null else check
            else:
                checks[name] = values.check_for(table.field(name))
        return checks

    def _special_checks(self, table: str) -> dict[str, Check]:
        belief, importance = values.belief(self.scale), values.belief(IMPORTANCE_SCALE)
        extra = list_of(list_of(values.text(), 2, 2), _MOST_EXTRA_COLUMNS)
        wording = list_of(values.text(), self.scale, self.scale)
        if table == "snapshots":
            later = [name for name in LATER_SETTINGS if f"project.{name}" not in self.later]
            settings = {name: self._checks(PROJECT)[name] for name in (*FIRST_SETTINGS, *later)}
            rater = {
                "id": self.member,
                "name": values.check_for(TABLE["members"].field("name")),
                "weights": list_of(values.number(0, 1), 3, 3),
                "importance": list_of(importance, 3, 3),
            }
            mode = self._checks(TABLE["failure_modes"]) | {"id": self.mode}
            frozen = record({name: mode[name] for name in WorksheetRow._fields if name in mode})
            effect = self._checks(TABLE["effects"]) | {"id": values.reference(self.ids["effects"], "effects")}
            shared = record({"cell": self.stand_in, **{name: effect[name] for name in ("id", "name", "where")}})
            return {
                "settings": record(settings | {"levels": record(dict.fromkeys(FACTORS, wording))}),
                "roster": list_of(record(rater), limits.MEMBERS),
                "worksheet": list_of(frozen, limits.FAILURE_MODES),
                "effects": list_of(shared, limits.PARTS),
            }
        marks = record(dict.fromkeys(FACTORS, values.text(2 * limits.TEXT_LENGTH + 1)), partial=True)
        custom_wording = dict.fromkeys(FACTORS, lambda lines: lines if lines == [] else wording(lines))
        special: dict[str, dict[str, Check]] = {
            "project": {
                "levels": record(custom_wording, partial=True),
                "labels": record(dict.fromkeys(FACTORS, list_of(values.text(), self.scale)), partial=True),
                "acceptability": list_of(list_of(values.one_of(Acceptability.values), self.scale), self.scale),
                "columns": list_of(values.text(), _MOST_EXTRA_COLUMNS),
                "baseline_columns": list_of(values.text(), _MOST_EXTRA_COLUMNS),
                "header": releases.HEADER,
                "imported_columns": releases.IMPORTED_COLUMNS,
            },
            "releases": dict.fromkeys(("content", "file"), values.encoded_bytes)
            | {"row_ids": list_of(values.optional(self.mode), releases.MOST_LINES)},
            # A merge may point to a later row, so the rules check it.
            "members": {f"{factor}_importance": importance for factor in FACTORS}
            | {"merged_into": values.optional(values.whole_number), "role": values.one_of([*Role.values, BASELINE])},
            # These too may point to later rows.
            "elements": {"parent": values.optional(values.whole_number)},
            "failure_modes": {"extra": extra} | (self._structured_row() if self.file.version > 1 else {}),
            "effects": {"stand_in": values.optional(self.stand_in)},
            "rounds": {"scope": list_of(self.mode, limits.FAILURE_MODES)},
            "ratings": dict.fromkeys(FACTORS, belief)
            | {"member": values.reference(self.seats, "members")}
            | {"failure_mode": self.cell, "rated_texts": values.optional(lambda value: marks(value) or None)},
            "decisions": {"failure_mode": self.cell, "belief": belief, "lapsed": belief},
            "comments": {"failure_mode": self.cell},
            # A plan checks these itself, once it is whole.
            "plans": dict.fromkeys(("inputs", "solution", "curve"), lambda value: value),
            "history": {"changes": values.recorded_changes},
        }
        return {"position": values.position} | special.get(table, {})

    def _structured_row(self) -> dict[str, Check]:
        return {
            "status": values.one_of([*FailureMode.Status.values, STAND_IN]),
            "name": values.text(),  # a blank effect's stand-in has none
            "effect": values.text(limits.EFFECTS_PER_FAILURE * (limits.TEXT_LENGTH + 1)),
            "effect_cells": list_of(values.whole_number, limits.EFFECTS_PER_FAILURE),
        }


def _a_list(value: Any) -> list[Any]:
    if type(value) is not list:
        raise Fault(_("This must be a list."))
    return value


def _rows(given: list[Any], checks: dict[str, Check], unique: tuple[str, ...]) -> list[Row]:
    """Each list gives way to its row in place, so that a large file is never held twice."""
    seen = set()
    for index, entries in enumerate(given):
        if type(entries) is not list or len(entries) != len(checks):
            raise Fault(_("This must be a list of %s entries.") % len(checks), f"rows[{index}]")
        row = given[index] = {}
        for (name, check), entry in zip(checks.items(), entries, strict=True):
            try:
                row[name] = check(entry)
            except Fault as fault:
                raise fault.within(f"rows[{index}].{name}") from None
        if unique:
            if (key := tuple(row[name] for name in unique)) in seen:
                raise Fault(_("An earlier row has the same %s.") % ", ".join(unique), f"rows[{index}]")
            seen.add(key)
    return given
