"""What a project file holds. Writing, checking and storing all follow these tables.

Later releases must open every earlier version, so a change here means a new VERSION, with what it adds in
`ADDED_IN`, unless it adds `optional` fields that only a project which uses them writes.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db import models

from assessments.models import (
    Action,
    ActionLink,
    Assignment,
    Comment,
    Decision,
    Effect,
    EffectLink,
    Element,
    Estimate,
    Event,
    Failure,
    FailureMode,
    Function,
    Invitation,
    Member,
    Project,
    Rating,
    Round,
    RoundSnapshot,
    TypingTimes,
)
from assessments.models.action import AFTER, DETAILS
from assessments.models.failure_mode import DETAIL_FIELDS
from assessments.services.setup import LATER_SETTINGS
from documents.models import Approval, ColumnMapping, LastImport, Release, Waiver
from scoring.models import Plan, Record, Result

FORMAT = "quorum-fmea-project"
VERSION = 2


@dataclass(frozen=True)
class Table:
    name: str
    model: type[models.Model]
    field_names: str
    # No two rows may agree in all of these.
    unique: tuple[str, ...] = ()
    # A file may lack these, and then means their defaults.
    optional: tuple[str, ...] = ()
    # A file may lack the whole table, and then means an empty one.
    dispensable: bool = False

    @cached_property
    def fields(self) -> list[str]:
        return self.field_names.split()

    def field(self, name: str) -> Any:
        return self.model._meta.get_field(name)

    def target(self, name: str) -> str | None:
        """The table that a field points into."""
        related = self.field(name).related_model
        return next(table.name for table in TABLES if table.model is related) if related else None


PROJECT = Table(
    "project",
    Project,
    "name description method scale conflict_level top_n anonymous currency levels focus created_at "
    "experts_edit columns header imported_columns baseline_columns " + " ".join(LATER_SETTINGS),
)
_PLACE = "status archived_in position"
_ROW_IN_STRUCTURE = (*DETAIL_FIELDS, "failure", "effect_cells")
_ACTION_ON_RECORD = (*DETAILS, "on_record", "deleted_at")

# A table comes after those that it points into. Ids are the file's own, and a round's id is its number.
TABLES = (
    # After the members comes the seat that holds the baseline, if there is one.
    Table(
        "members",
        Member,
        "id name role rates severity_weight occurrence_weight detection_weight "
        "severity_importance occurrence_importance detection_importance alias joined_at removed_at "
        "merged_into prevails",
        ("id",),
        optional=("merged_into", "prevails"),
    ),
    Table("elements", Element, f"id name number parent {_PLACE}", ("id",)),
    Table("assignments", Assignment, "member factor element", ("member", "factor", "element"), dispensable=True),
    Table("functions", Function, f"id element name requirement {_PLACE}", ("id",)),
    Table("failures", Failure, f"id function name kept_apart {_PLACE}", ("id",)),
    # The rows, and after them the stand-ins that shared effects are rated on.
    Table(
        "failure_modes",
        FailureMode,
        "id ref item function name effect cause prevention detection_controls saving extra status version "
        f"edited_by proposed_by {' '.join(_ROW_IN_STRUCTURE)} archived_in position",
        ("id",),
    ),
    Table("effects", Effect, f"id name where row stand_in proposed_by proposed_for kept_apart {_PLACE}", ("id",)),
    Table("effect_links", EffectLink, "failure effect", ("failure", "effect")),
    Table("rounds", Round, "number phase scope after_actions opened_at revealed_at closed_at", ("number",)),
    Table("snapshots", RoundSnapshot, "round settings roster worksheet effects", ("round",)),
    Table(
        "ratings",
        Rating,
        "round failure_mode member severity occurrence detection severity_reason occurrence_reason detection_reason "
        "done entered_by updated_at rated_texts",
        ("round", "failure_mode", "member"),
    ),
    Table(
        "decisions",
        Decision,
        "round failure_mode factor belief reason needs_review decided_by decided_at lapsed",
        ("round", "failure_mode", "factor"),
    ),
    Table("comments", Comment, "round failure_mode factor author text at"),
    Table(
        "actions",
        Action,
        f"id name description cost owner owner_member due status done_at rerated_in {' '.join(_ACTION_ON_RECORD)}",
        ("id",),
    ),
    Table("links", ActionLink, f"action failure_mode {' '.join(AFTER)}", ("action", "failure_mode")),
    Table(
        "estimates",
        Estimate,
        "action failure_mode member low high entered_by updated_at",
        ("action", "failure_mode", "member"),
    ),
    Table(
        "plans", Plan, "round model objective limit status value inputs solution curve created_by created_at adopted_at"
    ),
    Table("waivers", Waiver, "finding reason round_number at", ("finding",)),
    Table(
        "releases",
        Release,
        "id label summary status round_number made_by made_at approved_at reason content content_sha256 row_ids file "
        "sha256",
        ("id",),
    ),
    Table("approvals", Approval, "release name account answer at"),
    Table("history", Event, "round at actor subject failure_mode kind verb topic changes"),
)
TABLE = {table.name: table for table in TABLES}

# By version: its new tables, and its new fields as `table.field`. An earlier file means their defaults.
ADDED_IN = {
    2: {
        *("elements", "functions", "failures", "effects", "effect_links", "waivers", "releases", "approvals"),
        "assignments",
        *("project.header", "project.imported_columns", *(f"actions.{name}" for name in _ACTION_ON_RECORD)),
        *("project.experts_edit", "project.columns", "snapshots.effects", "ratings.rated_texts", "decisions.lapsed"),
        *(f"project.{name}" for name in (*LATER_SETTINGS, "baseline_columns")),
        *(f"links.{name}" for name in AFTER),
        *(f"failure_modes.{name}" for name in (*_ROW_IN_STRUCTURE, "archived_in", "position")),
    }
}

# Besides these, a row's database id and its `project` stay behind. A test holds every other field to be in the file.
LEFT_OUT: dict[type[models.Model], dict[str, str]] = {
    Project: {
        "current_round": "It is the last round.",
        "archived_at": "An imported project is there to be worked on.",
        "revision": "Counts this installation's writes.",
        "content_revision": "Counts this installation's writes.",
        "undo_revision": "Counts this installation's writes.",
        "changed_at": "The import is the latest change.",
        "stamp": "Names a cache entry.",
    },
    Member: {
        "user": "Accounts belong to an installation, and a file must not be able to claim one.",
        "key": "A secret: it would tell who is behind an alias in an export. The history's names stand in for it.",
    },
    FailureMode: {"cells_revision": "Counts this installation's writes."},
    Round: {
        "rating_count": "Counted from the ratings.",
        "closed_revision": "Counts this installation's writes.",
        "stamp": "Names a cache entry.",
    },
    Rating: {"revision": "Counts this installation's writes.", "typing_times": "Orders saves from open pages."},
    Release: {"imported": "Whatever comes in a file is."},
    Approval: {"user": "Accounts belong to an installation, and a file must not be able to speak for one."},
    Decision: {"revision": "Counts this installation's writes."},
}
MODELS_LEFT_OUT: dict[type[models.Model], str] = {
    TypingTimes: "Orders saves from open pages.",
    Invitation: "A link is a secret, and works only where it was made.",
    ColumnMapping: "It is a person's, and no project's.",
    LastImport: "It holds this database's ids.",
    Result: "Computed again from the ratings and the snapshots.",
    Record: "Part of a result.",
}
