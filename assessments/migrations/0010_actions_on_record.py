import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('assessments', '0009_ratings_of_record'),
    ]

    operations = [
        migrations.AddField(
            model_name='action',
            name='completed_on',
            field=models.DateField(blank=True, null=True, verbose_name='completion date'),
        ),
        migrations.AddField(
            model_name='action',
            name='deleted_at',
            field=models.DateTimeField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name='action',
            name='drop_reason',
            field=models.TextField(blank=True, validators=[django.core.validators.MaxLengthValidator(10000)], verbose_name='why it was dropped'),
        ),
        migrations.AddField(
            model_name='action',
            name='evidence',
            field=models.TextField(blank=True, validators=[django.core.validators.MaxLengthValidator(10000)], verbose_name='what was done, and where the proof is'),
        ),
        migrations.AddField(
            model_name='action',
            name='kind',
            field=models.CharField(blank=True, choices=[('prevention', 'Prevention'), ('detection', 'Detection'), ('design_change', 'Design change')], max_length=16, verbose_name='kind'),
        ),
        migrations.AddField(
            model_name='action',
            name='on_record',
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name='action',
            name='target_detection',
            field=models.PositiveSmallIntegerField(blank=True, null=True, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(10)], verbose_name='target detection'),
        ),
        migrations.AddField(
            model_name='action',
            name='target_occurrence',
            field=models.PositiveSmallIntegerField(blank=True, null=True, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(10)], verbose_name='target occurrence'),
        ),
        migrations.AddField(
            model_name='action',
            name='target_severity',
            field=models.PositiveSmallIntegerField(blank=True, null=True, validators=[django.core.validators.MinValueValidator(1), django.core.validators.MaxValueValidator(10)], verbose_name='target severity'),
        ),
        migrations.AddField(
            model_name='failuremode',
            name='no_action_reason',
            field=models.TextField(blank=True, validators=[django.core.validators.MaxLengthValidator(10000)], verbose_name='why no action is needed'),
        ),
        migrations.AddField(
            model_name='project',
            name='header',
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AddField(
            model_name='project',
            name='imported_columns',
            field=models.JSONField(blank=True, default=list),
        ),
        migrations.AlterField(
            model_name='event',
            name='kind',
            field=models.CharField(choices=[('project', 'Project'), ('member', 'Members'), ('invitation', 'Invitations'), ('failure_mode', 'Failure modes'), ('structure', 'Structure'), ('proposal', 'Proposals'), ('effect_offer', 'Proposed effects'), ('round', 'Rounds'), ('rating', 'Ratings'), ('importance', 'Factor importance'), ('decision', 'Team decisions'), ('comment', 'Comments'), ('import', 'Imports'), ('action', 'Actions'), ('estimate', 'Estimates'), ('plan', 'Plans'), ('waiver', 'Waivers'), ('release', 'Releases'), ('approval', 'Approvals')], max_length=14),
        ),
    ]
