"""The one way in for an uploaded file, whatever it holds."""

import gc
import gzip
import io
import zlib
from pathlib import PureWindowsPath

from django.utils.translation import gettext as _

from assessments.services.access import Access
from assessments.worksheets import MAX_FILE_BYTES, MAX_UNPACKED_BYTES, WorksheetError
from assessments.worksheets.grid import clean_text
from documents.services.importing.options import ImportOptions
from documents.services.importing.report import Progress, Report, unwatched
from documents.services.importing.worksheets import import_worksheet
from documents.services.project_file.importing import import_project
from documents.services.project_file.reading import looks_like_json
from fmea_site.core.garbage import collecting_later

_LARGE_BYTES = 2**20


def import_file(
    access: Access, data: bytes, filename: str, options: ImportOptions, progress: Progress = unwatched
) -> Report:
    filename = " ".join(clean_text(PureWindowsPath(filename).name).split())[:255]
    try:
        if len(data) > MAX_FILE_BYTES:
            raise WorksheetError(_("The file is larger than the limit of %s MB.") % (MAX_FILE_BYTES // 2**20))
        if data.startswith(b"\x1f\x8b"):
            data, filename = _unzipped(data), filename.removesuffix(".gz")
    except WorksheetError as error:
        return Report.refusal(filename, error)
    if len(data) > _LARGE_BYTES:
        gc.collect()  # an earlier file's cells may still be waiting for it, and both need not fit
    with collecting_later():
        if looks_like_json(data):
            return import_project(access, data, filename, options.dry_run, progress)
        return import_worksheet(access, data, filename, options, progress)


def _unzipped(data: bytes) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as packed:
            # Measured piece by piece first, so that refusing it takes no memory.
            size = packed.seek(MAX_UNPACKED_BYTES + 1)
        if size <= MAX_UNPACKED_BYTES:
            return gzip.decompress(data)
    except (OSError, EOFError, zlib.error):
        raise WorksheetError(_("The compressed file is damaged or cut short.")) from None
    raise WorksheetError(_("The file unpacks to more than the limit of %s MB.") % (MAX_UNPACKED_BYTES // 2**20))
