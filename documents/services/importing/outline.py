"""States the structure that the reader found in another's worksheet by keys, as our own exports state theirs."""

from collections.abc import Hashable
from dataclasses import replace

from django.utils.translation import gettext as _

from assessments import limits
from assessments.models import Project
from assessments.worksheets import SheetFailureMode, SheetRating, Worksheet
from assessments.worksheets.problems import list_rows
from documents.services.importing.matching import Match
from documents.services.importing.report import Report
from fmea_site.core.text import caseless


class Outline:
    """Gives `matches` rows with keys, and leaves the sheet as it is: a preview works it out twice."""

    def __init__(self, sheet: Worksheet, matches: list[Match], report: Report, *, groups: bool) -> None:
        self.parts: dict[str, SheetFailureMode] = {}
        self._keys: dict[Hashable, str] = {}
        has_tree = bool(sheet.bare_parts) or any(match.row.path for match in matches)
        self.bare_parts = [self._placed(part) for part in sheet.bare_parts]
        flattened, failure, number = [], None, 0
        for match in matches:
            row = match.row = self._placed(match.row) if has_tree else match.row
            if not row.effects:
                continue
            if self._keeps_effects_apart(match, groups):
                identity = row.path, row.item, row.function, row.name, row.effects
                failure, number = identity, number + (identity != failure)
                match.row = self._with_effects(row, f"F{number}")
            elif len({effect.severity for effect in row.effects} - {None}) > 1:
                flattened.append(row.row - 1)
        if flattened:
            message = _("Without grouping, a row has one severity. Its effects' lesser ones are left out: row %s.")
            report.warn(message % list_rows(flattened))

    @staticmethod
    def _keeps_effects_apart(match: Match, groups: bool) -> bool:
        """A row that the project has keeps its form."""
        row = match.row
        is_whole = row.effect == "\n".join(effect.name for effect in row.effects)
        fits = is_whole and len(row.effects) <= limits.EFFECTS_PER_FAILURE and len(row.ratings) <= 1
        return fits and not row.decision and (bool(match.stored.effect_cells) if match.stored else groups)

    def _key(self, letter: str, identity: Hashable, part: SheetFailureMode) -> str:
        if identity not in self._keys:
            self._keys[identity] = f"{letter}{len(self.parts) + 1}"
            self.parts[self._keys[identity]] = part
        return self._keys[identity]

    def _placed(self, row: SheetFailureMode) -> SheetFailureMode:
        key = ""
        for name in filter(None, (*row.path[1 - limits.TREE_DEPTH :], row.item)):
            element = SheetFailureMode(row.row, item=name[: limits.TEXT_LENGTH], details={"element": key})
            key = self._key("P", (key, name), element)
        return replace(row, details={"requirement": ""} | row.details | {"element": key})

    def _with_effects(self, row: SheetFailureMode, failure: str) -> SheetFailureMode:
        keys, worst = [], next((each.beliefs[0] for each in row.ratings.values()), None)
        for effect in row.effects:
            part = SheetFailureMode(row.row, effect=effect.name, details={"where": effect.where, "element": ""})
            for name, rating in row.ratings.items() if effect.severity else ():
                reason = rating.reasons[0] if effect.severity == worst else ""
                part.ratings[name] = SheetRating((effect.severity, None, None), (reason, "", ""))
            keys.append(self._key("E", (effect, *(each.reasons for each in part.ratings.values())), part))
        ratings = {
            name: replace(each, beliefs=(None, *each.beliefs[1:]), reasons=("", *each.reasons[1:]))
            for name, each in row.ratings.items()
        }
        return replace(row, ratings=ratings, effect_keys=keys, details=row.details | {"failure": failure})


def _place_of(row: SheetFailureMode) -> tuple[str, str]:
    return row.path[-1] if row.path else "", row.details.get("requirement", "")


def warn_of_kept_places(project: Project, matches: list[Match], report: Report) -> None:
    placed = {each.stored.pk: each.row for each in matches if each.stored and any(_place_of(each.row))}
    fields = "id", "failure__function__element__parent__name", "failure__function__requirement"
    moved = sorted(
        placed[pk].row - 1
        for pk, *stored in (project.failure_modes.values_list(*fields) if placed else ())
        if pk in placed
        if any(
            new and caseless(new) != caseless(old or "") for new, old in zip(_place_of(placed[pk]), stored, strict=True)
        )
    )
    if moved:
        message = _("Rows that the project has keep their higher level and requirement. The file's differ: row %s.")
        report.warn(message % list_rows(moved))
