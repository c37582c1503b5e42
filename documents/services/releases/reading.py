"""Finding releases, and opening what they hold. Every member may: a release has nothing that a round still hides."""

import json
import zlib
from hashlib import sha256
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from assessments.models import Project
from assessments.services.access import Access
from assessments.services.setup import StampedCache
from documents.models import Approval, Release
from documents.services.record.content import Data, Record

Status = Release.Status

_contents = StampedCache(4)


def releases_of(project: Project) -> QuerySet[Release]:
    return project.releases.defer("content", "file", "row_ids").prefetch_related("approvals")


def find_release(access: Access, release_id: int) -> Release:
    return get_object_or_404(releases_of(access.project), pk=release_id)


def valid_release(project: Project) -> Release | None:
    return releases_of(project).filter(status=Status.APPROVED).last()


def approved_before(release: Release) -> Release | None:
    """The one that it replaces, or would."""
    return releases_of(release.project).filter(pk__lt=release.pk).exclude(approved_at=None).last()


def own_approval(release: Release, access: Access) -> Approval | None:
    user_id = access.member.user_id
    return next((each for each in release.approvals.all() if user_id and each.user_id == user_id), None)


def as_json(content: Data) -> bytes:
    return json.dumps(content, ensure_ascii=False, separators=(",", ":")).encode()


def digest(data: bytes) -> str:
    return sha256(data).hexdigest()


def record_in(release: Release) -> Record:
    """Its content is shared: never alter it."""
    content = _contents.get(release.content_sha256, "", lambda: json.loads(zlib.decompress(release.content)))
    return Record(content, release.row_ids)


def released_severities(project: Project) -> tuple[str, dict[int, int | None]]:
    """The valid release's label, and the severity of record of each row in it."""
    if (release := valid_release(project)) is None:
        return "", {}
    content, ids = record_in(release)
    return release.label, {pk: row["risk"]["severity"] for pk, row in zip(ids, content["rows"], strict=True) if pk}


def why_project_stays(project: Project, **kwargs: Any) -> str:
    if not project.releases.filter(imported=False).exclude(approved_at=None).exists():
        return ""
    return _("This project holds an approved release, which stays on record. It can be archived, but not deleted.")
