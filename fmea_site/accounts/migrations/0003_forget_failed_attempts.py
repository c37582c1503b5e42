"""Failed attempts held what was typed, passwords included. They matter for only ten minutes, so all of them go."""

from django.db import migrations


def forget(apps, schema_editor):
    if schema_editor.connection.vendor == "sqlite":
        schema_editor.execute("PRAGMA secure_delete = ON")  # or the text would stay in the file's free pages
    for model in ("AccessAttempt", "AccessFailureLog", "AccessLog"):
        apps.get_model("axes", model).objects.all().delete()


class Migration(migrations.Migration):
    dependencies = [("accounts", "0002_fold_names"), ("axes", "0009_add_session_hash")]
    operations = [migrations.RunPython(forget)]
