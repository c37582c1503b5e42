import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('assessments', '0004_typing_times'),
    ]

    operations = [
        migrations.AlterField(
            model_name='rating',
            name='failure_mode',
            field=models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='ratings', to='assessments.failuremode'),
        ),
    ]
