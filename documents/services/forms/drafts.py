"""The form of an FMEA that is not released."""

from django.utils.translation import gettext as _

from documents.services.findings import Findings
from documents.services.forms.cover import Cover, draft_cover
from documents.services.record.content import Data, record_of
from documents.services.releases.history_column import with_history


def draft_form(results: Findings) -> tuple[Data, Cover]:
    record = record_of(results)
    if results.round.pk == results.project.current_round_id:
        record = with_history(record, results.project, _("Draft"))
    return record.content, draft_cover(results.project, named=not results.names.hidden)
