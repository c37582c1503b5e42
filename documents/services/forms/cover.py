"""What a form says about itself: whether it is valid, its title block, its revisions and its approvals."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

from django.utils.translation import gettext as _

from assessments import title_block
from assessments.models import Project
from documents.models import Approval, Release
from documents.services.forms.layout import Layout
from documents.services.forms.lines import Marked
from documents.services.record.baseline_note import baseline_note
from documents.services.record.content import Data
from documents.services.releases.reading import Status, releases_of


class Revision(NamedTuple):
    label: str
    date: str
    summary: str
    approval: str


class TitleField(NamedTuple):
    key: str
    label: str
    text: str
    # Nobody typed it.
    filled_in: bool


@dataclass
class Cover:
    # In a few words, for the foot of every page; and in full.
    status: str
    statement: str
    is_valid: bool
    revisions: list[Revision]
    approvals: Sequence[tuple[str, str, str]] = ()
    digest: str = ""
    made_by: str = ""


def moment(at: datetime | None) -> str:
    """In UTC, since the file travels."""
    return f"{at.astimezone(UTC):%Y-%m-%d %H:%M} UTC" if at else ""


def draft_cover(project: Project, *, named: bool) -> Cover:
    earlier = [_revision(each, named) for each in releases_of(project).exclude(approved_at=None)]
    return Cover(
        _("Draft: not released"), _("DRAFT. This is a working copy, and no released revision."), False, earlier
    )


def cover_of(release: Release, approvals: Sequence[Approval]) -> Cover:
    earlier = releases_of(release.project).exclude(approved_at=None)
    revisions = [_revision(each) for each in (earlier.filter(pk__lt=release.pk) if release.pk else earlier)]
    words = {"label": release.label, "status": release.get_status_display().lower()}
    status = _("Revision %(label)s: %(status)s") % words
    said = _approved(release, approvals) if release.approved_at else ""
    is_valid = release.status == Status.APPROVED
    statement = (
        f"{_('Revision %s.') % release.label} {said}" if is_valid else f"{status}. {_('It is not valid.')} {said}"
    )
    revisions.append(Revision(release.label, moment(release.made_at)[:10], release.summary, said or status))
    answers = [(str(each), answer_of(each, release), moment(each.at)) for each in approvals]
    return Cover(status, statement.strip(), is_valid, revisions, answers, release.content_sha256, release.made_by)


def answer_of(approval: Approval, release: Release) -> str:
    answer = approval.get_answer_display()
    return _("%s, according to an imported file") % answer if release.imported else answer


def _approved(release: Release, approvals: Sequence[Approval]) -> str:
    words = {"when": moment(release.approved_at), "names": ", ".join(map(str, approvals))}
    said = _("Approved on %(when)s by %(names)s") % words if approvals else _("Approved on %(when)s") % words
    return (_("%s, according to an imported file") % said if release.imported else said) + "."


def _revision(release: Release, named: bool = True) -> Revision:
    said = _approved(release, list(release.approvals.all()) if named else [])
    return Revision(release.label, moment(release.made_at)[:10], release.summary, said)


def title_fields(content: Data, form: str, cover: Cover) -> list[TitleField]:
    known = {
        "subject": content["name"],
        "team": ", ".join(content["team"]),
        "start_date": content["started"],
        "revision_date": content["date"],
        "prepared_by": cover.made_by,
    }
    return [
        TitleField(key, label, text or known.get(key, ""), not text)
        for key, label, text in title_block.fields_of(form, content["header"])
    ]


def notes_of(content: Data, layout: Layout) -> str:
    """How to read the figures."""
    marks = {value.style for row in layout.rows for line in row.lines for value in line if type(value) is Marked}
    notes = {
        _("Each rating is the team's decision, or else its weighted average with a half rounded up."): True,
        _("Where a failure mode has several effects, S is the worst one's."): any(
            len(row["effects"]) > 1 for row in content["rows"]
        ),
        _("Figures in italics are an action's targets, and have not been rated yet."): "expected" in marks,
        _(
            "A letter with ! follows from the averages that are printed beside it. The experts' own ratings give the "
            "highest priority, so the row is treated as that until the team has settled its ratings."
        ): "understated" in marks,
        _("Risk classes: A acceptable, T tolerable, U unacceptable."): any(
            each.key == "class" for each in layout.columns
        ),
        _("Ratings from before the actions that still count, not yet re-rated: %s.") % content["not_rerated"]: content[
            "not_rerated"
        ],
    }
    rows = ((row["ref"], row["on_baseline"]) for row in content["rows"] if row["place"] is not None)
    if note := baseline_note(rows, content["factors"]):
        notes[note] = True
    if texts := ", ".join(each.title for each in layout.columns if each.kept):
        notes[_("Text from the imported file, which does not follow later ratings, may stand in: %s.") % texts] = True
    return " ".join(note for note, holds in notes.items() if holds)


def disclaimer() -> str:
    return _("This is a record of who approved the revision, and when. It is not a legal electronic signature.")
