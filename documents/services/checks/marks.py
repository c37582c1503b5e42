"""The open findings by the worksheet's cells."""

import time
from collections import defaultdict
from typing import Any

from django.utils.translation import get_language

from assessments.services.access import Access
from assessments.services.setup import StampedCache
from documents.services.checks.listing import checklist_for

# While ratings pour in, all open worksheets share one run of the checks for this long.
SHARED_SECONDS = 4

_recent = StampedCache(8)


def marks_for(access: Access) -> dict[str, Any]:
    """With `behind`, ratings or waivers have changed since, and the page asks again."""
    if not access.sees_current_results:
        return _marks(access)
    project = access.project
    stamp = project.stamp, get_language(), time.monotonic() // SHARED_SECONDS
    revision, marks = _recent.get(project.pk, stamp, lambda: (project.revision, _marks(access)))
    return marks | {"behind": revision < project.revision}


def _marks(access: Access) -> dict[str, Any]:
    """`cells` has the places of each cell's `messages`."""
    findings = checklist_for(access).having(waived=False)
    texts: dict[str, int] = {}
    cells = defaultdict(list)
    for finding in findings:
        for key, column in finding.cells:
            cells[f"{key} {column}"].append(texts.setdefault(finding.message, len(texts)))
    rows = sorted({row.id for finding in findings for row in finding.rows})
    return {"count": len(findings), "messages": list(texts), "cells": cells, "rows": rows}
