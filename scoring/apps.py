from django.apps import AppConfig


class ScoringConfig(AppConfig):
    name = "scoring"

    def ready(self) -> None:
        from assessments.signals import project_changed
        from scoring.tasks import on_project_changed

        project_changed.connect(on_project_changed)
