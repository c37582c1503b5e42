from django.apps import AppConfig
from django.db.models.signals import post_migrate


class ScoringConfig(AppConfig):
    name = "scoring"

    def ready(self) -> None:
        from assessments import signals
        from scoring import receivers, tasks  # noqa: F401  importing the tasks registers them

        signals.project_changed.connect(receivers.on_project_changed)
        signals.undoing_round.connect(receivers.on_undoing_round)
        signals.deleting_rounds.connect(receivers.on_deleting_rounds)
        post_migrate.connect(receivers.on_migrated, sender=self)
