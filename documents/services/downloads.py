"""The files that pages and API hand out."""

import gzip
import re
import tempfile
from collections.abc import Callable
from typing import IO, cast

from django.http import FileResponse

from assessments.services.access import Access, refresh
from documents.services.findings import ExportChoice, findings_of, names_for
from documents.services.forms.drafts import draft_form
from documents.services.forms.files import form_bytes
from documents.services.project_file.writing import write_project
from documents.services.ratings_table import write_csv
from documents.services.releases.making import choice_for
from documents.services.releases.reading import find_release, record_in
from documents.services.workbook.rating_sheet import sheet_owner, write_rating_sheet
from documents.services.workbook.results import write_workbook
from fmea_site.core.database import read_snapshot
from fmea_site.core.garbage import collecting_later

MEDIA_TYPES = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv; charset=utf-8",
    "json": "application/json",
    "gz": "application/gzip",
}
FORMATS = ("xlsx", "csv", "json")
_KEPT_IN_MEMORY = 4 * 2**20


def export(access: Access, format: str, choice: ExportChoice) -> FileResponse:
    def write(file: IO[bytes]) -> str:
        if format == "json":
            return _write_json(file, access, choice)
        with findings_of(access, choice) as findings:
            (write_workbook if format == "xlsx" else write_csv)(file, findings)
            return f"{safe_name(access.project.name)}-round-{findings.round.number}.{format}"

    return _attachment(write)


def form_alone(access: Access, form: str = "", *, aliases: bool = False) -> FileResponse:
    def write(file: IO[bytes]) -> str:
        with findings_of(access, choice_for(access, aliases=aliases)) as findings:
            content, cover = draft_form(findings)
        file.write(form_bytes(content, cover, form))
        return f"{safe_name(access.project.name)}-draft.xlsx"

    return _attachment(write)


def released_form(access: Access, release_id: int) -> FileResponse:
    release = find_release(access, release_id)

    def write(file: IO[bytes]) -> str:
        file.write(release.file)
        return f"{safe_name(record_in(release).content['name'])}-revision-{safe_name(release.label)}.xlsx"

    return _attachment(write)


def _write_json(file: IO[bytes], access: Access, choice: ExportChoice) -> str:
    with read_snapshot():
        refresh(access)
        round = access.results_round(choice.round)
        names = names_for(access, round, choice.aliases)
        if choice.gzip:
            with gzip.GzipFile("", "wb", 6, file) as packed:
                write_project(cast(IO[bytes], packed), names, round)
        else:
            write_project(file, names, round)
    return f"{safe_name(access.project.name)}.json{'.gz' if choice.gzip else ''}"


def rating_sheet(access: Access, *, member: int | None = None, blank: bool = False) -> FileResponse:
    def write(file: IO[bytes]) -> str:
        with read_snapshot():
            refresh(access)
            name = write_rating_sheet(file, access, sheet_owner(access, member, blank))
        return f"{safe_name(access.project.name)}-rating-sheet{f'-{safe_name(name)}' if name else ''}.xlsx"

    return _attachment(write)


def safe_name(text: str) -> str:
    """Letters and digits of any script, and nothing that a header, a shell or a file system would read otherwise."""
    return "-".join(re.findall(r"[^\W_]+", text))[:60].strip("-") or "fmea"


def _attachment(write: Callable[[IO[bytes]], str]) -> FileResponse:
    """Written in full first, so that a failure is an error and never half a file. The response closes it."""
    file = tempfile.SpooledTemporaryFile(_KEPT_IN_MEMORY)  # noqa: SIM115
    try:
        with collecting_later():
            filename = write(file)
    except BaseException:
        file.close()
        raise
    file.seek(0)
    media_type = MEDIA_TYPES[filename.rpartition(".")[2]]
    response = FileResponse(file, as_attachment=True, filename=filename, content_type=media_type)
    response.block_size = 2**16
    return response
