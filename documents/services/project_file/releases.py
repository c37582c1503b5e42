"""Checks the releases of a project file: that each is what its digests say, and can be shown."""

import json
import zlib
from functools import partial
from typing import Any

from django.utils.translation import gettext as _

from assessments import limits, title_block
from assessments.beliefs import FACTORS
from assessments.models import Acceptability, Action, Doubt, Effect, FailureMode, Form
from assessments.models.action import TARGETS
from assessments.worksheets import MAX_UNPACKED_BYTES, ROLES
from documents.models import Approval, Release
from documents.services.checks.finding import CHECKS
from documents.services.importing.file_columns import LIVE_ROLES
from documents.services.project_file import values
from documents.services.project_file.values import Check, Fault, checked, list_of, one_of, optional, record, text
from documents.services.record.content import ACTION_TEXTS, RISK, ROW_TEXTS, VERSION
from documents.services.releases.reading import digest

Row = dict[str, Any]
MOST_LINES = limits.FAILURE_MODES + 3 * limits.PARTS
_MOST_COLUMNS = 2000
_MOST_VALUES = 6_000_000

_PAIR = list_of(text(), 2, 2)
HEADER = list_of(_PAIR, title_block.MOST_FIELDS)


def _imported_column(value: Any) -> list[str]:
    column: list[str] = list_of(text(), 3, 3)(value)
    one_of([*ROLES, *LIVE_ROLES])(column[0])
    return column


IMPORTED_COLUMNS = list_of(_imported_column, _MOST_COLUMNS)


def _count(least: int, most: int) -> Check:
    def check(value: Any) -> int:
        if type(value) is not int or not least <= value <= most:
            raise Fault(_("This must be a number from %(low)g to %(high)g.") % {"low": least, "high": most})
        return value

    return check


def _day(value: Any) -> Any:
    return value if value == "" else values.day(value)


def _content(action_count: int) -> Check:
    level, classes = optional(_count(1, 10)), one_of(Acceptability.values)
    verdicts = optional(_count(1, 1000)), optional(one_of(["H", "M", "L"])), optional(classes), values.yes_or_no
    risk = dict(zip(RISK, (level, level, level, *verdicts), strict=True))
    effect = {"name": text(), "where": one_of(["", *Effect.Where.values]), "severity": level}
    link = {"action": _count(0, action_count - 1), "rerated": values.yes_or_no}
    link |= dict.fromkeys(("target", "stated"), optional(record(risk)))
    row = dict.fromkeys((*ROW_TEXTS, "function", "requirement", "history"), text()) | {
        "cause_type": one_of(["", *FailureMode.CauseType.values]),
        "path": list_of(_PAIR, limits.TREE_DEPTH),
        "higher_functions": list_of(_PAIR, limits.PARTS),
        "effects": list_of(record(effect), limits.EFFECTS_PER_FAILURE),
        "extra": list_of(_PAIR, _MOST_COLUMNS),
        "place": optional(_count(0, MOST_LINES)),
        "risk": record(risk),
        "on_baseline": list_of(one_of(FACTORS), 3),
        "before": optional(record(risk | {"severities": list_of(level, limits.EFFECTS_PER_FAILURE)})),
        "actions": list_of(record(link), action_count),
    }
    refs = list_of(text(), limits.FAILURE_MODES)
    action = dict.fromkeys((*ACTION_TEXTS, "owner"), text()) | dict.fromkeys(TARGETS, level) | {"refs": refs}
    action |= {"kind": one_of(["", *Action.Kind.values]), "status": one_of(Action.Status.values)}
    finding = {"check": one_of(CHECKS), "message": text(), "refs": refs, "waiver": text()}
    return record(
        {
            "version": _count(1, VERSION),
            **dict.fromkeys(("name", "description"), text()),
            **dict.fromkeys(("started", "date"), values.day),
            "round": values.whole_number,
            "form": one_of(Form.values),
            "scale": _count(3, 10),
            "factors": _count(2, 3),
            "doubt": one_of(Doubt.values),
            "acceptability": list_of(list_of(classes, 10), 10),
            "levels": record(dict.fromkeys(FACTORS, list_of(text(), 10)), partial=True),
            "header": HEADER,
            "team": list_of(text(), limits.MEMBERS),
            "imported_columns": IMPORTED_COLUMNS,
            "not_rerated": _count(0, values.LARGEST_NUMBER),
            "rows": list_of(record(row), MOST_LINES),
            "actions": list_of(record(action | dict.fromkeys(("due", "completed_on"), _day)), action_count),
            "findings": list_of(record(finding), 20 * MOST_LINES),
        }
    )


def check_releases(releases: list[Row], approvals: list[Row], rounds: int) -> None:
    room = 5 * MAX_UNPACKED_BYTES
    for index, release in enumerate(releases):
        try:
            answers = [each["answer"] for each in approvals if each["release"] == release["id"]]
            _check_state(release, answers, rounds, releases[index + 1 :])
            unpacked = checked(partial(_unpacked, room=room), release["content"], "content")
            room -= len(unpacked)
            for name, data in (("content_sha256", unpacked), ("sha256", release["file"])):
                if digest(data) != release[name]:
                    raise Fault(_("The release has been changed or damaged: this is not its SHA-256."), name)
            content = checked(_read_content, unpacked, "content")
            if len(release["row_ids"]) != len(content["rows"]):
                raise Fault(_("This must be a list of %s entries.") % len(content["rows"]), "row_ids")
        except Fault as fault:
            raise fault.within(f"releases.rows[{index}]") from None


def _check_state(release: Row, answers: list[str], rounds: int, later: list[Row]) -> None:
    status, by_all = release["status"], bool(answers) and set(answers) == {Approval.Answer.APPROVED}
    if bool(release["approved_at"]) != by_all or status not in _possible(by_all):
        raise Fault(_("This does not agree with the release's approvals."), "status")
    if status == Release.Status.APPROVED and any(each["approved_at"] for each in later):
        raise Fault(_("A later release was approved, so this one is superseded."), "status")
    if release["round_number"] > rounds:
        raise Fault(_("The project has no such round."), "round_number")


def _possible(approved_by_all: bool) -> tuple[str, ...]:
    kind = Release.Status
    return (kind.APPROVED, kind.SUPERSEDED) if approved_by_all else (kind.PENDING, kind.REJECTED, kind.SUPERSEDED)


def _unpacked(packed: bytes, room: int) -> bytes:
    stream = zlib.decompressobj()
    try:
        unpacked = stream.decompress(packed, max(min(room, MAX_UNPACKED_BYTES), 1))
    except zlib.error:
        unpacked = b""
    if not stream.eof or sum(map(unpacked.count, (b",", b"[", b"{"))) > _MOST_VALUES:
        raise Fault(_("This is damaged, or unpacks to more than a release can hold."))
    return unpacked


def _read_content(data: bytes) -> Row:
    try:
        given = json.loads(data)
        count = len(given["actions"])
    except (ValueError, RecursionError, KeyError, TypeError):
        raise Fault(_("This is not the content of a release.")) from None
    content: Row = _content(count)(given)
    if content["factors"] == 2 and content["form"] != Form.PLAIN:
        raise Fault(_("The AIAG forms need detection. Without it, choose the plain form."), "form")
    for index, row in enumerate(content["rows"]):
        if row["before"] and len(row["before"]["severities"]) != len(row["effects"]):
            raise Fault(
                _("This must be a list of %s entries.") % len(row["effects"]), f"rows[{index}].before.severities"
            )
        if row["ref"] and row["place"] is None:
            raise Fault(_("This must not be empty."), f"rows[{index}].place")
    return content
