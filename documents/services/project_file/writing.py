"""Writes a project file, with as much of the project as the member may see."""

import base64
import json
from collections import Counter
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import IO, Any

from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from assessments.beliefs import FACTORS
from assessments.models import (
    Action,
    ActionLink,
    Assignment,
    Comment,
    Decision,
    Effect,
    EffectLink,
    Estimate,
    Event,
    FailureMode,
    Member,
    Rating,
    Role,
    Round,
    RoundSnapshot,
)
from assessments.models.failure_mode import STAND_IN
from assessments.services import history
from assessments.services.action_owners import owner_label
from assessments.services.baseline.columns import changes_without, hidden_columns, visible_layout, without
from assessments.services.estimates import visible_estimates
from assessments.services.failure_modes import visible_modes
from assessments.services.names import Names
from assessments.services.setup import FIRST_SETTINGS, LATER_SETTINGS
from assessments.services.structure.parts import visible_parts
from documents.models import Approval
from documents.services.project_file.format import FORMAT, PROJECT, TABLE, TABLES, VERSION, Table
from documents.services.project_file.snapshots import renumbered
from scoring.services.planning.plans import visible_plans

Row = dict[str, Any]

# The room saw who did these, so an alias here would tie it to a name.
_FACILITATORS_ACTS = ("decided_by", "edited_by", "created_by")
_FACILITATOR = -1


def _plain(value: Any) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    if isinstance(value, Decimal):
        return format(value.normalize(), "f")
    assert isinstance(value, date)
    return value.isoformat().replace("+00:00", "Z")


_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=_plain).encode


def write_project(file: IO[bytes], names: Names, last_round: Round) -> None:
    """One row to a line, so that two exports can be compared with a diff. Call it inside a read snapshot."""
    writer = _Writer(names, last_round)
    head = {"format": FORMAT, "version": VERSION, "exported_at": timezone.now(), "exported_by": writer.exporter()}
    file.write(_encode(head).removesuffix("}").encode())
    file.write(f',\n"project":{_encode(writer.project_row())}'.encode())
    for table in TABLES:
        file.write(f',\n"{table.name}":{{"fields":{_encode(writer.fields(table))},"rows":['.encode())
        for index, values in enumerate(writer.rows(table)):
            file.write(f"{',' if index else ''}\n{_encode(values)}".encode())
        file.write(b"]}")
    file.write(b"}\n")


class _Writer:
    def __init__(self, names: Names, last_round: Round) -> None:
        self.names, self.access, self.project = names, names.access, names.access.project
        self.rounds = self.project.rounds.filter(number__lte=last_round.number)
        member_ids = sorted(names.members, key=names.sort_key) + ([_FACILITATOR] if names.hidden else [])
        # A baseline that came in a later round is not told of.
        self.baseline = Member.with_baseline.filter(
            Exists(Rating.objects.filter(round__in=self.rounds, member=OuterRef("pk"))), pk=names.baseline_id or 0
        )
        member_ids += self.baseline.values_list("id", flat=True)
        self.hidden_columns = hidden_columns(self.access)
        self.stand_ins = FailureMode.with_stand_ins.filter(project=self.project, status=STAND_IN).order_by("id")
        self.parts: dict[str, QuerySet[Any]] = {
            "elements": self.project.elements.all(),
            "functions": self.project.functions.all(),
            "failures": self.project.failures.all(),
            "failure_modes": visible_modes(self.access),
            "effects": visible_parts(self.access, Effect),
        }
        self.actions, self.last_number = Action.with_deleted.filter(project=self.project), last_round.number
        # A release names people, and cannot be rewritten.
        self.releases = self.project.releases.filter(round_number__lte=0 if names.hidden else last_round.number)
        placed = {name: list(rows.values_list("id", "position", "archived_in")) for name, rows in self.parts.items()}
        placed["failure_modes"] += self.stand_ins.values_list("id", "position", "archived_in")
        # Without gaps, which would tell of others' proposals and of how much they have rated.
        self.counters = {
            name: _numbered(sorted({row[at] for rows in placed.values() for row in rows if row[at]}))
            for at, name in enumerate(("position", "archived_in"), 1)
        }
        self.ids: dict[str, dict[int, int]] = {
            "members": _numbered(member_ids),
            **{name: _numbered(row[0] for row in rows) for name, rows in placed.items()},
            "rounds": dict(self.rounds.values_list("id", "number")),
            "actions": _numbered(self.actions.values_list("id", flat=True)),
            "releases": _numbered(self.releases.values_list("id", flat=True)),
        }

    def exporter(self) -> Row | None:
        member = self.access.member
        if self.names.hidden or member.user is None:
            return None
        return {"member": self.ids["members"][member.pk], "account": member.user.username}

    def project_row(self) -> Row:
        row = {name: getattr(self.project, PROJECT.field(name).attname) for name in PROJECT.fields}
        for name in ("columns", "baseline_columns"):
            row[name] = [header for header in row[name] if header not in self.hidden_columns]
        row["imported_columns"] = visible_layout(self.access)
        return _in_factor_order(row) | {"focus": self.ids["failure_modes"].get(row["focus"])}

    def fields(self, table: Table) -> list[str]:
        """The room knows who joined twice, so with aliases a merged seat is just a removed one."""
        has_merges = not self.names.hidden and any(each.merged_into_id for each in self.names.members.values())
        return [name for name in table.fields if has_merges or name not in table.optional]

    def rows(self, table: Table) -> Iterator[list[Any]]:
        fields = self.fields(table)
        targets = {name: table.name if name == "id" else table.target(name) for name in fields}
        pointers = [(name, self.ids[target]) for name, target in targets.items() if target]
        disguised = [name for name in _FACILITATORS_ACTS if name in table.fields and self.names.hidden]
        counters = [(name, numbers) for name, numbers in self.counters.items() if name in fields]
        for row in self._stored(table):
            for name, numbers in counters:
                row[name] = row[name] and numbers[row[name]]
            if self.names.hidden and "entered_by" in row:
                row["entered_by"] = None  # the room knows who is absent
            for name in disguised:
                row[name] = row[name] and _FACILITATOR
            for name, ids in pointers:
                row[name] = ids.get(row[name])
            yield [row[name] for name in fields]

    def _stored(self, table: Table) -> Iterator[Row]:
        access, project, in_rounds = self.access, self.project, {"round__in": list(self.ids["rounds"])}
        estimates = Estimate.objects.filter(action__project=project)
        sees_all_estimates = access.facilitates and access.sees_current_results
        sources: dict[str, QuerySet[Any]] = {
            "members": project.members.all(),
            **self.parts,
            "assignments": Assignment.objects.filter(member__in=self._with_known_share),
            "effect_links": EffectLink.objects.filter(failure__project=project),
            "rounds": self.rounds,
            "snapshots": RoundSnapshot.objects.filter(**in_rounds).order_by("round_id"),
            "ratings": Rating.objects.filter(**in_rounds).order_by(
                "round_id", "failure_mode__position", "failure_mode_id", *self._by_member
            ),
            "decisions": Decision.objects.filter(**in_rounds),
            "comments": Comment.objects.filter(**in_rounds),
            "waivers": project.waivers.filter(round_number__lte=self.last_number),
            "releases": self.releases,
            "approvals": Approval.objects.filter(release__in=self.releases),
            "actions": self.actions,
            "links": ActionLink.with_deleted.filter(action__project=project).order_by("id"),
            "estimates": (estimates if sees_all_estimates else visible_estimates(access)).order_by("id"),
            "plans": visible_plans(access).filter(**in_rounds).order_by("id"),
            "history": history.visible_events(access).filter(**in_rounds).order_by("id"),
        }
        rows = (
            sources[table.name]
            .values(*table.fields)
            .iterator(1 if table.name in ("snapshots", "plans", "releases") else 2000)
        )
        prepare = getattr(self, f"_prepare_{table.name}", None)
        return prepare(rows) if prepare else rows

    @property
    def _with_known_share(self) -> list[int]:
        """The room knows who rates what, which would tell whose alias is whose."""
        if self.names.hidden:
            return []
        return list(self.names.members) if self.access.facilitates else [self.access.member.pk]

    @property
    def _by_member(self) -> tuple[str, ...]:
        return ("member__alias",) if self.names.hidden else ("member_id",)

    def _prepare_members(self, stored: Iterator[Row]) -> Iterator[Row]:
        return chain(self._people(stored), self.baseline.values(*TABLE["members"].fields))

    def _people(self, stored: Iterator[Row]) -> Iterator[Row]:
        rows = sorted(stored, key=lambda row: self.ids["members"][row["id"]])
        no_importance = {f"{factor}_importance": "" for factor in FACTORS}
        for row in rows:
            if not self.access.sees_current_results and row["id"] != self.access.member.pk:
                row |= no_importance
        if not self.names.hidden:
            yield from rows
            return
        start, seen = self.project.created_at, Counter([_("Facilitator")])
        for row in rows:
            name = self.names.of(row["id"])
            seen[name] += 1
            yield row | {
                "name": name if seen[name] == 1 else f"{name} ({seen[name]})",
                "role": Role.EXPERT if row["alias"] else row["role"],
                "joined_at": start,
                "removed_at": row["removed_at"] and start,
            }
        weights = {f"{factor}_weight": Decimal(1) for factor in FACTORS}
        seat = {"id": _FACILITATOR, "name": _("Facilitator"), "role": Role.FACILITATOR, "rates": False, "alias": None}
        yield seat | weights | no_importance | {"joined_at": start, "removed_at": None}

    def _prepare_failure_modes(self, stored: Iterator[Row]) -> Iterator[Row]:
        for row in chain(stored, self.stand_ins.values(*TABLE["failure_modes"].fields)):
            row["extra"] = without(self.hidden_columns, row["extra"])
            yield row | {"effect_cells": [self.ids["failure_modes"][cell] for cell in row["effect_cells"]]}

    def _prepare_effects(self, stored: Iterator[Row]) -> Iterator[Row]:
        for row in stored:
            is_known = self.access.facilitates or row["proposed_by"] == self.access.member.pk
            yield row if is_known else row | {"proposed_by": None}

    def _prepare_ratings(self, stored: Iterator[Row]) -> Iterator[Row]:
        for row in stored:
            if marks := row["rated_texts"]:  # PostgreSQL reorders an object's keys
                row["rated_texts"] = {factor: marks[factor] for factor in FACTORS if factor in marks}
            yield row

    def _prepare_rounds(self, stored: Iterator[Row]) -> Iterator[Row]:
        for row in stored:
            yield row | {"scope": [self.ids["failure_modes"][mode] for mode in row["scope"]]}

    def _prepare_snapshots(self, stored: Iterator[Row]) -> Iterator[Row]:
        members = self.ids["members"]
        for row in stored:
            roster = [
                rater | {"id": members[rater["id"]], "name": self.names.of(rater["id"], rater["name"])}
                for rater in row["roster"]
            ]
            if self.names.hidden:
                roster.sort(key=lambda rater: rater["id"])
            defaults = {name: PROJECT.field(name).get_default() for name in LATER_SETTINGS}
            settings = {name: (defaults | row["settings"])[name] for name in (*FIRST_SETTINGS, "levels", *defaults)}
            yield row | {"settings": _in_factor_order(settings), "roster": roster} | renumbered(row, self.ids)

    def _prepare_actions(self, stored: Iterator[Row]) -> Iterator[Row]:
        if not self.names.hidden:
            return stored
        owners = {action.pk: owner_label(action, self.names) for action in self.actions}
        return (row | {"owner": owners[row["id"]], "owner_member": None} for row in stored)

    def _prepare_plans(self, stored: Iterator[Row]) -> Iterator[Row]:
        for row in stored:
            for part, table in (("modes", "failure_modes"), ("actions", "actions")):
                row["inputs"][part] = [each | {"id": self.ids[table].get(each["id"])} for each in row["inputs"][part]]
            yield row

    def _prepare_releases(self, stored: Iterator[Row]) -> Iterator[Row]:
        for row in stored:
            yield row | {"row_ids": list(map(self.ids["failure_modes"].get, row["row_ids"]))}

    def _prepare_comments(self, stored: Iterator[Row]) -> Iterator[Row]:
        for row in stored:
            if self.names.betrays_facilitator(row["author"], row["round"], row["at"]):
                row["author"] = _FACILITATOR
            yield row

    def _prepare_history(self, stored: Iterator[Row]) -> Iterator[Row]:
        for row in stored:
            row["changes"] = changes_without(self.hidden_columns, row["changes"])
            if not self.names.hidden:
                yield row
                continue
            author = row["subject"] if row["kind"] == Event.Kind.COMMENT else None
            if author and self.names.betrays_facilitator(author, row["round"], row["at"]):
                row["subject"] = _FACILITATOR
            yield row | {"actor": row["subject"] or _FACILITATOR}


def _in_factor_order(settings: Row) -> Row:
    """PostgreSQL reorders an object's keys."""
    return settings | {
        name: {factor: settings[name][factor] for factor in FACTORS if factor in settings[name]}
        for name in ("levels", "labels")
    }


def _numbered(ids: Any) -> dict[int, int]:
    return {stored_id: number for number, stored_id in enumerate(ids, 1)}
