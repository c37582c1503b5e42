from django.urls import URLPattern, path

from documents.views import checks, exports, forms, imports, releases

urlpatterns: list[URLPattern] = [
    path("import/", imports.import_page, name="import"),
    path("import/undo/", imports.undo, name="undo-import"),
    path("import/starting-point/remove/", imports.remove_starting_point, name="remove-baseline"),
    path("export/", exports.export_page, name="export"),
    path("export/download/", exports.download, name="download"),
    path("export/rating-sheet/", exports.rating_sheet, name="rating-sheet"),
    path("report/", exports.report, name="report"),
    path("form/", forms.draft, name="form"),
    path("form/download/", forms.download, name="form-download"),
    path("checks/", checks.check_list, name="checks"),
    path("checks/marks/", checks.marks, name="check-marks"),
    path("checks/take-back/", checks.take_back, name="take-back-waiver"),
    path("releases/", releases.release_list, name="releases"),
    path("releases/new/", releases.new_release, name="new-release"),
    path("releases/<int:release_id>/", releases.one_release, name="release"),
    path("releases/<int:release_id>/changes/", releases.changes, name="release-changes"),
    path("releases/<int:release_id>/form/", forms.released, name="release-form"),
    path("releases/<int:release_id>/download/", forms.download_release, name="release-download"),
]
