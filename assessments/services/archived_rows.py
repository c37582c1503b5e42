"""What is not on the worksheet: rows, parts and effects that are archived, proposed or declined."""

from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from assessments.models import Effect, Element, Failure, FailureMode, Function
from assessments.models.failure_mode import TEXT_FIELDS
from assessments.services import failure_modes
from assessments.services.access import Access
from assessments.services.structure import effect_proposals, parts
from fmea_site.core.text import fold, search_words

Status = FailureMode.Status
PARTS: dict[str, Any] = {"element": Element, "function": Function, "failure": Failure, "effect": Effect}


class Entry(NamedTuple):
    # Empty for a row, and otherwise one of `PARTS`.
    kind: str
    id: int
    status: Status
    label: str
    name: str
    detail: str


def search(access: Access, words: str = "", status: str = "") -> list[Entry]:
    """The parts, and then the rows, the newest first. It finds what the worksheet's own search would."""
    statuses = [status] if status else [each for each in Status if each != Status.ACTIVE]
    wanted, found = search_words(words), []

    def matches(*texts: str) -> bool:
        text = fold(" ".join(texts)) if wanted else ""
        return all(word in text for word in wanted)

    labels = {"element": _("Item or step"), "function": _("Function"), "failure": _("Failure mode")}
    for kind, model in PARTS.items():
        stored = parts.visible_parts(access, model).filter(status__in=statuses).exclude(name="").order_by("-id")
        if model is Failure:  # a flat row stands for its failure
            stored = stored.exclude(effects__in=access.project.effects.filter(row__isnull=False, stand_in=None))
        for pk, state, name in stored.values_list("id", "status", "name"):
            if matches(name):
                found.append(Entry(kind, pk, Status(state), labels.get(kind, _("Effect")), name, ""))
    rows = failure_modes.visible_modes(access).filter(status__in=statuses).order_by("-id")
    for row in rows.values("id", "status", *TEXT_FIELDS):
        if matches(*(row[field] for field in TEXT_FIELDS)):
            detail = " · ".join(filter(None, (row["cause"], row["item"])))
            found.append(Entry("", row["id"], Status(row["status"]), row["ref"], row["name"], detail))
    return found


def step_part(access: Access, kind: str, part_id: int, step: str) -> parts.AnyPart:
    """Only an effect can be accepted or declined."""
    if step == "restore":
        part: parts.AnyPart = parts.set_archived(access, PARTS[kind], part_id, False)
        return part
    return (effect_proposals.accept_effect if step == "accept" else effect_proposals.decline_effect)(access, part_id)
