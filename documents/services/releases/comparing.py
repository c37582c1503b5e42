"""A release beside another, or beside the FMEA as it stands."""

from assessments.services.access import Access
from documents.models import Release
from documents.services.findings import findings_of
from documents.services.record.changes import Changes
from documents.services.record.content import record_of
from documents.services.releases.making import choice_for
from documents.services.releases.reading import record_in


def changes_since(access: Access, release: Release, to: Release | None = None) -> Changes:
    """Today's state is under the blind rule."""
    if to:
        return Changes(record_in(release), record_in(to))
    with findings_of(access, choice_for(access)) as results:
        return Changes(record_in(release), record_of(results))
