"""A project's settings: what may change when, and what must hold between them."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Q
from django.utils.translation import gettext as _

from assessments import title_block
from assessments.beliefs import FACTORS, BeliefError, check_labels
from assessments.levels import wording
from assessments.models import Acceptability, Action, Event, Factor, Form, Project, Round
from assessments.models.action import TARGETS
from assessments.models.rating import NO_OPINION
from assessments.services import members
from assessments.services.changes import Change, Difference, apply
from assessments.services.structure.outdated import still_outdated
from assessments.services.structure.severities import factors_by_id
from fmea_site.core.database import batches

SETTINGS = (
    "name",
    "description",
    "method",
    "scale",
    "conflict_level",
    "top_n",
    "anonymous",
    "currency",
    "levels",
    "experts_edit",
    "form",
    "doubt",
    "factors",
    "labels",
    "acceptability",
    "header",
)
# A change names only the factors that it is for.
_BY_FACTOR = ("levels", "labels")


def scale_is_fixed(round: Round) -> bool:
    return bool(round.number > 1 or round.closed or round.rating_count or round.decisions.exclude(belief="").exists())


def why_factors_are_fixed(round: Round) -> str:
    """Empty if the project may change to the other number of factors."""
    if round.number > 1 or round.closed:
        return _("The factors cannot change once a round is closed: its scores would no longer compare.")
    if Action.with_deleted.filter(project=round.project_id).exclude(target_detection=None).exists():
        return _("An action has a target for detection, which would be lost. Take that off first.")
    rated = round.ratings.exclude(detection__in=("", NO_OPINION), detection_reason="").exists()
    if rated or round.decisions.filter(factor=Factor.DETECTION).exclude(belief="").exists():
        return _("Detection has been rated, and those ratings would be lost. Copy the project, and change the copy.")
    return ""


def change_settings(change: Change, settings: dict[str, Any]) -> None:
    project, round = change.access.project, change.access.round
    if "header" in settings:
        settings = settings | {"header": header_with(project.header, settings["header"])}
    if settings.get("scale", project.scale) != project.scale:
        if scale_is_fixed(round):
            raise ValidationError(
                {"scale": _("The scale cannot change once there are ratings: it would alter their meaning.")}
            )
        if Action.with_deleted.filter(project=project).exclude(**dict.fromkeys(TARGETS)).exists():
            raise ValidationError({"scale": _("The scale cannot change while actions have target ratings.")})
        settings = {"levels": {}, "labels": {}, "acceptability": [], "conflict_level": None, **settings}
    else:
        settings = settings | {name: getattr(project, name) | settings[name] for name in _BY_FACTOR if name in settings}
    if settings.get("factors", project.factors) != project.factors and (refusal := why_factors_are_fixed(round)):
        raise ValidationError({"factors": refusal})
    before, old_header = _by_level(project), dict(project.header)
    differences = apply(project, settings)
    check_settings(project)
    if ("anonymous", False, True) in differences:
        members.shuffle_aliases(project)
    changed = [field for field, _old, _new in differences]
    project.save(update_fields=changed)
    if "factors" in changed:
        _follow_factors(project, round)
    recorded: list[Difference] = [each for each in differences if each[0] not in (*_BY_FACTOR, "acceptability")]
    if len(recorded) < len(differences) and "scale" not in changed:
        recorded += [(name, before[name], now) for name, now in _by_level(project).items() if before[name] != now]
    recorded, header = [each for each in recorded if each[0] != "header"], dict(project.header)
    recorded += [
        (title_block.LABELS.get(key) or key, old_header.get(key), header.get(key))
        for key in old_header | header
        if old_header.get(key) != header.get(key)
    ]
    if recorded:
        change.record(Event.Kind.PROJECT, Event.Verb.CHANGED, recorded)


def header_with(header: Iterable[Any], changes: Iterable[Any]) -> list[list[str]]:
    """A change names only the fields that it is for, and an empty text takes one away."""
    texts = dict(header) | {title_block.key_for(key): text.strip() for key, text in changes}
    return [[key, text] for key, text in texts.items() if text]


def check_header(header: list[list[str]]) -> None:
    if len(header) > title_block.MOST_FIELDS:
        raise ValidationError({"header": _("A title block has at most %s fields.") % title_block.MOST_FIELDS})
    for key, text in header:
        if not 0 < len(key) <= title_block.KEY_LENGTH:
            raise ValidationError({"header": _("A field's name has 1 to %s characters.") % title_block.KEY_LENGTH})
        if len(text) > title_block.TEXT_LENGTH:
            words = {"name": title_block.LABELS.get(key, key), "limit": f"{title_block.TEXT_LENGTH:,}"}
            raise ValidationError({"header": _("“%(name)s” holds at most %(limit)s characters.") % words})


def _by_level(project: Project) -> dict[str, str]:
    """For the history, which names each line that changed."""
    named: dict[str, str] = {}
    levels = range(1, project.scale + 1)
    for factor, lines in wording(project).items():
        labels = project.labels.get(factor) or [""] * project.scale
        named |= {f"{factor} {level}": lines[level - 1] for level in levels}
        named |= {f"label of {factor} {level}": labels[level - 1] for level in levels}
    for level in levels:
        classes = project.acceptability[level - 1] if project.acceptability else []
        named[f"matrix, severity {level}"] = " ".join(each[0].upper() for each in classes)
    return named


def _follow_factors(project: Project, round: Round) -> None:
    """A rating is done when all that is asked is answered. Only in round 1, where none is a copy from the last."""
    round.ratings.filter(detection=NO_OPINION).update(detection="")
    for pk, marks in round.ratings.filter(rated_texts__has_key="detection").values_list("id", "rated_texts"):
        round.ratings.filter(pk=pk).update(rated_texts=still_outdated(marks, {"detection": ""}))
    rated_on = factors_by_id(project)
    for factors in set(rated_on.values()):
        answered = Q(**{f"{factor}__gt": "" for factor in factors})
        for cells in batches(cell for cell, own in rated_on.items() if own == factors):
            round.ratings.filter(failure_mode__in=cells).update(done=answered)


def check_settings(project: Project) -> None:
    scale = project.scale
    check_header(project.header)
    if project.conflict_level and project.conflict_level > scale:
        raise ValidationError({"conflict_level": _("Choose a level from 1 to %s.") % scale})
    if any(len(lines) not in (0, scale) for lines in project.levels.values()):
        raise ValidationError({"levels": _("Give one line for each of the %s levels.") % scale})
    if project.factors == 2 and project.form != Form.PLAIN:
        raise ValidationError({"factors": _("The AIAG forms need detection. Without it, choose the plain form.")})
    for factor in FACTORS:
        if len(labels := project.labels.get(factor, [])) not in (0, scale):
            raise ValidationError({"labels": _("Give one label, or an empty text, for each of the %s levels.") % scale})
        try:
            check_labels(labels)
        except BeliefError as error:
            raise ValidationError({"labels": f"{Factor(factor).label}: {error}"}) from None
    if fault := matrix_fault(project.acceptability, scale):
        raise ValidationError({"acceptability": fault})


def matrix_fault(matrix: list[list[str]], scale: int) -> str:
    if matrix and (len(matrix) != scale or any(len(row) != scale for row in matrix)):
        return _("Give %(scale)s rows of %(scale)s classes: a row for each severity, from 1 up.") % {"scale": scale}
    order = Acceptability.values
    if any(name not in order for row in matrix for name in row):
        return _("Each class is one of: %s.") % ", ".join(order)
    cells = [[(s, o, order.index(name)) for o, name in enumerate(row, 1)] for s, row in enumerate(matrix, 1)]
    for line in (*cells, *zip(*cells, strict=True)):
        for (_s, _o, lower), (severity, occurrence, higher) in pairwise(line):
            if higher < lower:
                message = _(
                    "Severity %(severity)s with occurrence %(occurrence)s is %(name)s, while a smaller risk beside it "
                    "is %(worse)s. Level 1 is the mildest and the rarest: is the matrix the wrong way round?"
                )
                words = {"severity": severity, "occurrence": occurrence, "name": order[higher], "worse": order[lower]}
                return message % words
    return ""
