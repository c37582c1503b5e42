"""Files in and out."""

from typing import Any

from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse
from rest_framework.fields import ListField
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from assessments.api.base import ProjectEndpoint
from assessments.services.access import BELONG, FACILITATE, RATE_OR_FACILITATE
from assessments.worksheets import MAX_FILE_BYTES
from documents.api import schemas
from documents.services import downloads, uploads
from documents.services.findings import ExportChoice
from documents.services.importing.options import ImportOptions
from documents.services.undoing.steps import undo_import, undoing_of
from fmea_site.core.api.base import documented
from fmea_site.core.database import read_snapshot

_REFUSED = OpenApiResponse(
    OpenApiTypes.OBJECT,
    "Nothing was stored. For a fault in the file: the same report, with its `problems` and a `detail`. "
    "For a bad option: messages by field.",
)


def file_answer(extension: str) -> dict[Any, Any]:
    return {(200, downloads.MEDIA_TYPES[extension].partition(";")[0]): OpenApiTypes.BINARY}


class Import(ProjectEndpoint):
    rules = {"post": FACILITATE}
    parser_classes = [MultiPartParser]

    @documented(
        "import_file", schemas.ImportReport, body=schemas.Upload, query=schemas.ImportQuery, also={400: _REFUSED}
    )
    def post(self, request: Request) -> Response:
        """All or nothing. Importing again updates. An option may be a form field or a query parameter."""
        given: dict[str, Any] = {}
        lists = {name for name, field in schemas.ImportQuery().fields.items() if isinstance(field, ListField)}
        for source in (request.query_params, request.data):
            for name in source:
                if values := [value for value in source.getlist(name) if value != ""]:  # type: ignore[union-attr]
                    given[name] = values if name in lists else values[-1]
        upload = schemas.Upload(data=given)
        upload.is_valid(raise_exception=True)
        chosen = dict(upload.validated_data)
        file, options = chosen.pop("file"), ImportOptions(**chosen)
        report = uploads.import_file(self.access, file.read(MAX_FILE_BYTES + 1), file.name, options)
        answer = schemas.ImportReport(report).data
        if report.blocks(options.skip_invalid):
            return Response({"detail": str(report.errors[0]), **answer}, status=400)
        return Response(answer)


class UndoImport(ProjectEndpoint):
    rules = {"get": FACILITATE, "post": FACILITATE}

    @documented("get_import_undoing", schemas.ImportUndoing)
    def get(self, request: Request) -> Response:
        """Whether the last import can still be undone."""
        with read_snapshot():
            return Response(schemas.ImportUndoing(undoing_of(self.access)).data)

    @documented("undo_import", body=schemas.UndoImport)
    def post(self, request: Request) -> Response:
        """Puts back all that the last import changed. 409, with the reason, once someone has built on it."""
        undo_import(self.access, **self.body(schemas.UndoImport))
        return Response(status=204)


class _Export(ProjectEndpoint):
    rules = {"get": BELONG}  # whether a round's results are open depends on the round: the export decides

    def send(self, format: str, query: Any) -> FileResponse:
        return downloads.export(self.access, format, ExportChoice(**self.query(query)))


class ExportWorkbook(_Export):
    @documented("export_workbook", file_answer("xlsx"), query=schemas.WorkbookQuery)
    def get(self, request: Request) -> FileResponse:
        """The FMEA form, ranking, conflicts, ratings and actions. In a blind round, only for facilitators."""
        return self.send("xlsx", schemas.WorkbookQuery)


class ExportForm(_Export):
    @documented("export_form", file_answer("xlsx"), query=schemas.FormQuery)
    def get(self, request: Request) -> FileResponse:
        """The form alone, as a release would hold it now: a draft, with no single expert's rating and no cost."""
        return downloads.form_alone(self.access, **self.query(schemas.FormQuery))


class ExportTable(_Export):
    @documented("export_table", file_answer("csv"), query=schemas.ResultExportQuery)
    def get(self, request: Request) -> FileResponse:
        """One row per failure mode and expert, with the results. In a blind round, only for facilitators."""
        return self.send("csv", schemas.ResultExportQuery)


class ExportProject(_Export):
    @documented(
        "export_project",
        {(200, "application/json"): OpenApiTypes.OBJECT, **file_answer("gz")},
        query=schemas.ProjectExportQuery,
    )
    def get(self, request: Request) -> FileResponse:
        """The whole project up to `round`, as far as the caller may see it."""
        return self.send("json", schemas.ProjectExportQuery)


class RatingSheet(ProjectEndpoint):
    rules = {"get": RATE_OR_FACILITATE}

    @documented("get_rating_sheet", file_answer("xlsx"), query=schemas.RatingSheetQuery)
    def get(self, request: Request) -> FileResponse:
        """For rating offline. A facilitator imports it as that expert's ratings."""
        return downloads.rating_sheet(self.access, **self.query(schemas.RatingSheetQuery))
