"""Adding the column gave every seat the same key. PostgreSQL wants rows changed apart from the table's shape."""

import secrets

from django.db import migrations


def deal_keys(apps, schema_editor):
    seats = apps.get_model("assessments", "Member").objects.using(schema_editor.connection.alias)
    members = list(seats.only("id"))
    for member in members:
        member.key = secrets.token_hex(8)
    seats.bulk_update(members, ["key"], batch_size=500)


class Migration(migrations.Migration):
    dependencies = [("assessments", "0002_seats")]

    operations = [migrations.RunPython(deal_keys, migrations.RunPython.noop)]
