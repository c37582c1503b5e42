"""Makes the backup that every release must be able to load. All of its data and secrets are invented for the tests.

    python -m tests.data.backups.make

Run it only when no release has the migrations that the file lists. After a release, keep the file and add another.
"""

import json
import os
import tempfile
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path
from unittest.mock import patch

from fmea_site.cli import main

BACKUP = Path(__file__).with_name("version-1.backup")
FACTS = BACKUP.with_suffix(".json")
SECRET_KEY = "only-for-tests-" * 4
AWKWARD_TEXT = 'Dichtung 泄漏 🔧\ttab\nline \\N \\. "quoted" \'); --'
AWKWARD_JSON = [["Zone", AWKWARD_TEXT], ["b", ""], ["a", "0.10"]]
MOMENT = datetime(2026, 3, 29, 1, 59, 59, 999_999, UTC)
SAVING, WEIGHT = Decimal("999999999999.99"), Decimal("0.000001")


def fill():
    from assessments.models import Action, FailureMode, Invitation, Member, Project
    from assessments.services import comments, invitations
    from fmea_site.accounts.services import create_token
    from tests.cast import Cast, Queue

    cast = Cast(Queue())
    cast.rate_all()
    cast.next_round()
    cast.expert.rate(cast.clog, 3, 5, 2, severity_reason=AWKWARD_TEXT)
    cast.reveal()
    comments.add_comment(cast.expert.access, cast.leak.pk, "severity", AWKWARD_TEXT)
    link = invitations.path_of(invitations.invite(cast.facilitator.access))
    Invitation.objects.update(expires_at=datetime(2999, 1, 1, tzinfo=UTC))
    Project.objects.update(created_at=MOMENT)
    Member.objects.filter(pk=cast.viewer.member_id).update(severity_weight=WEIGHT)
    FailureMode.objects.filter(pk=cast.leak.pk).update(effect=AWKWARD_TEXT, extra=AWKWARD_JSON, saving=SAVING)
    Action.objects.create(project=cast.project, name="Change the seal", cost=Decimal("0.10"), due=date(2028, 2, 29))
    return {"invitation": link, "token": create_token(cast.facilitator.user, name="Invented for the tests")[1]}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(FMEA_DATA_DIR=folder, FMEA_SECRET_KEY=SECRET_KEY, DATABASE_URL="", REDIS_URL="")
        main(["migrate", "--verbosity=0"])
        from fmea_site.celery import app
        from scoring.queueing import Lane

        with patch.object(Lane, "put", lambda lane, job: None):
            facts = fill()
        with patch.object(Lane, "put", lambda lane, job: app.tasks[job[0]].apply(job[1], throw=True)):
            from scoring.tasks import sweep

            sweep()
        FACTS.write_text(json.dumps(facts, indent=2) + "\n")
        raise SystemExit(main(["backup", "--replace", str(BACKUP)]))
