from django.db import migrations


def find_makers(apps, schema_editor):
    """A link's line in the history was written right after it, under the project's lock."""
    Event, Invitation = apps.get_model("assessments", "Event"), apps.get_model("assessments", "Invitation")
    for link in Invitation.objects.filter(revoked_at=None):
        lines = Event.objects.filter(project=link.project_id, kind="invitation", verb="added", at__gte=link.created_at)
        link.made_by_id = lines.order_by("id").values_list("actor__user", flat=True).first()
        link.save(update_fields=["made_by"])


class Migration(migrations.Migration):
    dependencies = [("assessments", "0014_makers_of_links")]

    operations = [migrations.RunPython(find_makers, migrations.RunPython.noop)]
