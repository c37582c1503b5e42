from django.apps import AppConfig


class DocumentsConfig(AppConfig):
    name = "documents"

    def ready(self) -> None:
        from assessments import signals
        from documents.services.releases import reading

        signals.deleting_project.connect(reading.why_project_stays)
