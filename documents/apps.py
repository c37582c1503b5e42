from django.apps import AppConfig
from django.db.models.signals import post_migrate


class DocumentsConfig(AppConfig):
    name = "documents"

    def ready(self) -> None:
        from assessments import signals
        from documents.services.releases import reading
        from documents.services.undoing import journal

        signals.deleting_project.connect(reading.why_project_stays)
        post_migrate.connect(journal.retire_imported_ids, sender=self)
