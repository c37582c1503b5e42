"""A plan names its actions by id, also those deleted since, so such an id must never be given out again."""

from django.db import connection

from assessments.models import Action
from fmea_site.core.database import retire_ids
from scoring.models import Plan


def retire_action_ids() -> None:
    if not {Action._meta.db_table, Plan._meta.db_table} <= set(connection.introspection.table_names()):
        return
    named = Plan.objects.values_list("inputs__actions", flat=True).iterator(20)
    retire_ids(Action, max((action["id"] or 0 for actions in named for action in actions), default=0))
