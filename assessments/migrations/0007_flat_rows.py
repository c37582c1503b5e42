"""Makes each row a flat one: a failure with that one cause, and an effect of its own. No rating is touched."""

from django.db import migrations


def give_rows_a_structure(apps, schema_editor):
    for project in apps.get_model("assessments", "Project").objects.values_list("id", flat=True):
        convert(apps, project)


def convert(apps, project):
    FailureMode, EffectLink = apps.get_model("assessments", "FailureMode"), apps.get_model("assessments", "EffectLink")
    stored = FailureMode.objects.filter(project=project, status__in=("active", "archived")).order_by("position", "id")
    rows = list(stored.values_list("id", "item", "function", "name", "effect", "status", "position", named=True))
    active = [row for row in rows if row.status == "active"]

    def make(name, fields_by_key, active_keys):
        model = apps.get_model("assessments", name)
        made = [
            model(project_id=project, status="active" if key in active_keys else "archived", **fields)
            for key, fields in fields_by_key.items()
        ]
        return dict(zip(fields_by_key, (each.pk for each in model.objects.bulk_create(made, 500))))

    elements = make("Element", {row.item: {"name": row.item} for row in rows if row.item}, {row.item for row in active})
    wanted = {
        (row.item, row.function): {"name": row.function, "element_id": elements.get(row.item)}
        for row in rows
        if row.item or row.function
    }
    functions = make("Function", wanted, {(row.item, row.function) for row in active})
    wanted = {
        row.id: {"name": row.name, "position": row.position, "function_id": functions.get((row.item, row.function))}
        for row in rows
    }
    failures = make("Failure", wanted, {row.id for row in active})
    effects = make("Effect", {row.id: {"name": row.effect, "row_id": row.id} for row in rows}, failures)
    EffectLink.objects.bulk_create([EffectLink(failure_id=failures[pk], effect_id=effects[pk]) for pk in effects], 500)
    FailureMode.objects.bulk_update([FailureMode(pk=pk, failure_id=failures[pk]) for pk in failures], ["failure"], 200)


class Migration(migrations.Migration):
    dependencies = [("assessments", "0006_structure")]
    operations = [migrations.RunPython(give_rows_a_structure, migrations.RunPython.noop)]
