"""Quotes, dashes and invisible characters no longer tell names apart. Every account keeps its way in."""

from django.db import migrations

from fmea_site.accounts.models import name_key, twin_key


def fold_names(apps, schema_editor):
    users = apps.get_model("accounts", "User").objects
    taken, changed = set(), {}
    for pk, name, old_key in users.order_by("id").values_list("id", "username", "username_key"):
        key = twin_key(name) if name_key(name) in taken else name_key(name)
        taken.add(key)
        if key != old_key:
            changed[pk] = key
    for pk in changed:  # first out of each other's way: the column is unique at every step
        users.filter(pk=pk).update(username_key=f"\t{pk}")
    for pk, key in changed.items():
        users.filter(pk=pk).update(username_key=key)


class Migration(migrations.Migration):
    dependencies = [("accounts", "0001_initial")]
    operations = [migrations.RunPython(fold_names)]
