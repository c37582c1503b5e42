from django.urls import URLPattern, path

from documents.views import exports, imports

urlpatterns: list[URLPattern] = [
    path("import/", imports.import_page, name="import"),
    path("export/", exports.export_page, name="export"),
    path("export/download/", exports.download, name="download"),
    path("export/rating-sheet/", exports.rating_sheet, name="rating-sheet"),
    path("report/", exports.report, name="report"),
]
