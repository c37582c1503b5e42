from django.db import migrations


def mark_done_actions(apps, schema_editor):
    """Also those that were done once and opened again, which the history knows by name."""
    actions = apps.get_model("assessments", "Action").objects
    actions.filter(status="done").update(on_record=True)
    lines = apps.get_model("assessments", "Event").objects.filter(kind="action")
    for project, name, changes in lines.values_list("project", "topic", "changes").iterator():
        if any(change[:2] == ["status", "done"] for change in changes):
            actions.filter(project=project, name=name).update(on_record=True)


class Migration(migrations.Migration):
    dependencies = [("assessments", "0010_actions_on_record")]
    operations = [migrations.RunPython(mark_done_actions, migrations.RunPython.noop)]
