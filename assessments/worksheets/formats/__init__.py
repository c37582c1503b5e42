"""Turns a file into grids of text. Its content tells the format; its name is often wrong."""

import struct
import zipfile
import zlib
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

from ..grid import Grid
from ..limits import MAX_FILE_BYTES
from ..problems import WorksheetError
from . import compound_files
from .census import check_element_count
from .docx import read_docx
from .messages import DAMAGED, NOT_A_SPREADSHEET, PROTECTED, SAVE_AS
from .open_documents import read_packed
from .packages import Package
from .text_files import read_text_file
from .xls import read_binary_workbook
from .xls_records import read_records
from .xlsx import read_xlsx

# What zipfile, the XML parser and the conversion of attributes raise on damaged input.
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, ExpatError, ParseError, EOFError, OSError, RuntimeError),
    *(ValueError, LookupError, OverflowError, struct.error),
)
# The end record of a ZIP archive, and the longest comment after it.
_ZIP_TAIL_BYTES = 22 + 65_535


def load_grids(data: bytes, encoding: str | None = None) -> list[Grid]:
    if len(data) > MAX_FILE_BYTES:
        raise WorksheetError(f"The file is larger than the limit of {MAX_FILE_BYTES // 1024**2} MB.")
    if not data.strip():
        raise WorksheetError("The file is empty.")
    try:
        if data.startswith(compound_files.SIGNATURE):
            grids = _read_compound_file(data)
        elif _is_archive(data):
            grids = _read_archive(data)
        else:
            grids = read_text_file(data, encoding)
    except WorksheetError:
        raise
    except _DAMAGE as error:
        raise WorksheetError(DAMAGED) from error
    if not any(grid.rows for grid in grids):
        if notes := [note for grid in grids for note in grid.notes if " not read: " in note]:
            raise WorksheetError(f"None of the file's cells holds anything. {' '.join(notes[:3])}")
        raise WorksheetError("The file is empty: none of its cells holds anything.")
    return grids


def _is_archive(data: bytes) -> bool:
    """A web application may print something before the file that it sends."""
    has_junk = b"PK\x05\x06" in data[-_ZIP_TAIL_BYTES:] and b"PK\x03\x04" in data
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06")) or (has_junk and not data.startswith(b"%PDF"))


def _read_archive(data: bytes) -> list[Grid]:
    package = Package(data)
    if "encrypted-package" in package:
        raise WorksheetError(PROTECTED)
    check_element_count(package)
    if not (main := package.main_part()):
        if "content.xml" in package:
            return read_packed(package)
        raise WorksheetError(f"The file is an archive of other files, or corrupt, and not a spreadsheet. {SAVE_AS}")
    if main.endswith(".bin"):
        return read_binary_workbook(data, [])
    root = next((name for name, _ in package.elements(main)), "")
    if root == "presentation":
        raise WorksheetError(f"The file is a presentation, not a spreadsheet. {SAVE_AS}")
    if root not in ("workbook", "document"):
        raise WorksheetError(NOT_A_SPREADSHEET)
    return read_xlsx(package, main) if root == "workbook" else [read_docx(package, main)]


def _read_compound_file(data: bytes) -> list[Grid]:
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise WorksheetError(PROTECTED)
    file = compound_files.CompoundFile(data)
    if "worddocument" in file.streams:
        raise WorksheetError("The file is a Word document in the old .doc format. Save it as DOCX.")
    if name := next((name for name in ("workbook", "book") if name in file.streams), None):
        return read_binary_workbook(data, read_records(file.read(name)))
    raise WorksheetError(NOT_A_SPREADSHEET)
