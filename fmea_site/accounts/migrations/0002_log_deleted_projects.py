from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('accounts', '0001_initial'),
    ]

    operations = [
        migrations.AddField(
            model_name='accountevent',
            name='detail',
            field=models.TextField(blank=True),
        ),
        migrations.AlterField(
            model_name='accountevent',
            name='kind',
            field=models.CharField(choices=[('reset_issued', 'Set-password link issued'), ('password_set', 'Password set'), ('token_created', 'API token created'), ('token_revoked', 'API token revoked'), ('disabled', 'Account disabled'), ('enabled', 'Account enabled'), ('project_deleted', 'Project deleted')], max_length=20),
        ),
    ]
