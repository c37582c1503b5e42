import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('accounts', '0004_log_renamings_and_deletions'),
    ]

    operations = [
        migrations.CreateModel(
            name='Policy',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('everyone_creates_projects', models.BooleanField(default=True)),
            ],
        ),
        migrations.AddField(
            model_name='user',
            name='may_create_projects',
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name='user',
            name='noted_week',
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name='user',
            name='wants_weekly_note',
            field=models.BooleanField(default=True),
        ),
        migrations.AlterField(
            model_name='accountevent',
            name='kind',
            field=models.CharField(choices=[('reset_issued', 'Set-password link issued'), ('password_set', 'Password set'), ('token_created', 'API token created'), ('token_revoked', 'API token revoked'), ('disabled', 'Account disabled'), ('enabled', 'Account enabled'), ('renamed', 'Account renamed'), ('project_deleted', 'Project deleted'), ('reset_mailed', 'Set-password link asked for by mail'), ('reset_revoked', 'Set-password links revoked'), ('join_link_revoked', 'Join link revoked'), ('project_given', 'Made facilitator of a project'), ('creating_allowed', 'Allowed to create projects'), ('creating_forbidden', 'No longer allowed to create projects'), ('policy_changed', 'Changed who creates projects'), ('identity_tied', 'Single sign-on connected'), ('address_changed', 'E-mail address changed')], max_length=20),
        ),
        migrations.CreateModel(
            name='Letter',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('kind', models.CharField(max_length=20)),
                ('about', models.BigIntegerField(blank=True, null=True)),
                ('address', models.EmailField(blank=True, max_length=254)),
                ('created_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('due_at', models.DateTimeField(default=django.utils.timezone.now)),
                ('user', models.ForeignKey(blank=True, null=True, on_delete=django.db.models.deletion.CASCADE, related_name='+', to=settings.AUTH_USER_MODEL)),
            ],
        ),
        migrations.CreateModel(
            name='Identity',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('issuer', models.TextField()),
                ('subject', models.TextField()),
                ('user', models.OneToOneField(on_delete=django.db.models.deletion.CASCADE, related_name='identity', to=settings.AUTH_USER_MODEL)),
            ],
            options={
                'constraints': [models.UniqueConstraint(fields=('issuer', 'subject'), name='one_account_per_identity')],
            },
        ),
    ]
