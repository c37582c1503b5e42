from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("assessments", "0007_flat_rows")]

    operations = [
        migrations.AddField(model_name="effect", name="kept_apart", field=models.BooleanField(default=False)),
        migrations.AddField(model_name="failure", name="kept_apart", field=models.BooleanField(default=False)),
    ]
