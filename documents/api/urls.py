from django.urls import URLPattern, URLResolver, include, path

from documents.api import checks, files, releases, waiting

project = [
    path("import/", files.Import.as_view(), name="import"),
    path("import/undo/", files.UndoImport.as_view(), name="undo-import"),
    path("export.xlsx", files.ExportWorkbook.as_view(), name="export-xlsx"),
    path("export.csv", files.ExportTable.as_view(), name="export-csv"),
    path("export.json", files.ExportProject.as_view(), name="export-json"),
    path("form.xlsx", files.ExportForm.as_view(), name="form-xlsx"),
    path("rating-sheet.xlsx", files.RatingSheet.as_view(), name="rating-sheet"),
    path("checks/", checks.Checks.as_view(), name="checks"),
    path("checks/<slug:finding_id>/waiver/", checks.OneWaiver.as_view(), name="waiver"),
    path("releases/", releases.Releases.as_view(), name="releases"),
    path("releases/<int:release_id>/", releases.OneRelease.as_view(), name="release"),
    path("releases/<int:release_id>/approve/", releases.Approve.as_view(), name="approve-release"),
    path("releases/<int:release_id>/reject/", releases.Reject.as_view(), name="reject-release"),
    path("releases/<int:release_id>/export.xlsx", releases.ReleaseFile.as_view(), name="release-xlsx"),
    path("releases/<int:release_id>/changes/", releases.ChangesSince.as_view(), name="release-changes"),
]

urlpatterns: list[URLPattern | URLResolver] = [
    path("my-work/", waiting.MyWork.as_view(), name="my-work"),
    path("projects/<int:project_id>/", include(project)),
]
