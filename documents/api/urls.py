from django.urls import URLPattern, path

from documents.api import files

urlpatterns: list[URLPattern] = [
    path("import/", files.Import.as_view(), name="import"),
    path("export.xlsx", files.ExportWorkbook.as_view(), name="export-xlsx"),
    path("export.csv", files.ExportTable.as_view(), name="export-csv"),
    path("export.json", files.ExportProject.as_view(), name="export-json"),
    path("rating-sheet.xlsx", files.RatingSheet.as_view(), name="rating-sheet"),
]
