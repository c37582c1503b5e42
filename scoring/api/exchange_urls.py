from django.urls import URLPattern, path

from scoring.api import exchange

urlpatterns: list[URLPattern] = [
    path("import/", exchange.Import.as_view(), name="import"),
    path("export.xlsx", exchange.ExportWorkbook.as_view(), name="export-xlsx"),
    path("export.csv", exchange.ExportTable.as_view(), name="export-csv"),
    path("export.json", exchange.ExportProject.as_view(), name="export-json"),
    path("rating-sheet.xlsx", exchange.RatingSheet.as_view(), name="rating-sheet"),
]
