"""A plan names its actions by id, also those deleted since, so such an id must never be given out again."""

from django.db import connection

from assessments.models import Action
from scoring.models import Plan


def retire_action_ids() -> None:
    """Restoring a backup, or a migration that rebuilds the table, sets the counter back to the highest id in use."""
    table = Action._meta.db_table
    if not {table, Plan._meta.db_table} <= set(connection.introspection.table_names()):
        return
    named = Plan.objects.values_list("inputs__actions", flat=True).iterator(20)
    highest = max((action["id"] or 0 for actions in named for action in actions), default=0)
    if not highest or Action.with_deleted.filter(pk__gte=highest).exists():
        return
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            sequence = "pg_get_serial_sequence(%s, 'id')"
            cursor.execute(f"SELECT setval({sequence}, GREATEST(nextval({sequence}), %s))", [table, table, highest])
        else:
            cursor.execute("UPDATE sqlite_sequence SET seq = max(seq, %s) WHERE name = %s", [highest, table])
            if not cursor.rowcount:
                cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, highest])
