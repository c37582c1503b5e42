"""Turns a file into grids of text. Its content tells the format; its name is often wrong."""

import io
import re
import zipfile
import zlib
from xml.parsers.expat import ExpatError

from ..grid import Grid
from ..limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES
from ..problems import WorksheetError
from .delimited import read_delimited
from .messages import DAMAGED, PROTECTED, SAVE_AS
from .ods import read_ods
from .xls import read_binary_workbook
from .xlsx import read_xlsx

_OTHER_FORMATS = {
    rb"%PDF": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!": "a compressed archive",
    rb"{\\rtf": "a text document",
    rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:\?xml|!doctype|html|table|meta)": "a web page or an XML document",
    rb'(?:\xef\xbb\xbf)?\s*(?:\[\s*)?{\s*"': "a JSON document",
}
# What zipfile, expat and the conversion of attributes raise on damaged input.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, ExpatError, EOFError, OSError, RuntimeError),
    *(ValueError, LookupError, OverflowError),
)


def load_grids(data: bytes, encoding: str | None = None) -> list[Grid]:
    if len(data) > MAX_FILE_BYTES:
        raise WorksheetError(f"The file is larger than the limit of {MAX_FILE_BYTES // 1024**2} MB.")
    if not data.strip():
        raise WorksheetError("The file is empty.")
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        grids = _read_archive(data)
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise WorksheetError(PROTECTED)
        grids = read_binary_workbook(data)
    else:
        for signature, description in _OTHER_FORMATS.items():
            if re.match(signature, data[:1000]):
                raise WorksheetError(f"The file is {description}, not a spreadsheet. {SAVE_AS}")
        grids = [read_delimited(data, encoding)]
    if not any(grid.rows for grid in grids):
        raise WorksheetError("The file is empty: none of its cells holds anything.")
    return grids


def _read_archive(data: bytes) -> list[Grid]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            # zipfile stops at a member's declared size, so the declared sizes bound the work.
            if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
                raise WorksheetError(f"The file unpacks to more than the limit of {MAX_UNPACKED_BYTES // 1024**2} MB.")
            if any(member.flag_bits & 1 for member in members):
                raise WorksheetError(PROTECTED)
            if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
                raise WorksheetError(DAMAGED)
            names = set(archive.namelist())
            if names & {"content.xml", "encrypted-package"}:
                return read_ods(archive)
            if "xl/workbook.bin" in names:
                return read_binary_workbook(data)
            return read_xlsx(archive)
    except WorksheetError:
        raise
    except _DAMAGE as error:
        raise WorksheetError(DAMAGED) from error
