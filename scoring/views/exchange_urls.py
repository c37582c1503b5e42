from django.urls import URLPattern, path

from scoring.views import exchange_export, exchange_import

urlpatterns: list[URLPattern] = [
    path("import/", exchange_import.import_page, name="import"),
    path("export/", exchange_export.export_page, name="export"),
    path("export/download/", exchange_export.download, name="download"),
    path("export/rating-sheet/", exchange_export.rating_sheet, name="rating-sheet"),
    path("report/", exchange_export.report, name="report"),
]
